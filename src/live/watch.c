#include "live/watch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "particles/files.h"

static uint64_t mix(uint64_t state, uint64_t value) {
    state = (state ^ value) * 0x9e3779b97f4a7c15;
    return state ^ state >> 29;
}

// 0 where there is no such file.
static uint64_t file_state(const char *path) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return 0;
    const int64_t parts[] = {(int64_t)facts.st_ino, facts.st_size,        facts.st_mtim.tv_sec,
                             facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec};
    uint64_t state = 1;
    for (size_t k = 0; k < COUNT_OF(parts); k++)
        state = mix(state, (uint64_t)parts[k]);
    return state;
}

static uint64_t state_of(const char *path) {
    uint64_t state = file_state(path);
    if (state)
        return state;
    Arena arena = {0};
    Paths matches = {0};
    Report silent = {0};
    files_expand((ParticleKey){.text = path}, &arena, &matches, &silent);
    for (size_t k = 0; k < matches.count; k++)
        state += file_state(matches.items[k]);
    free(matches.items);
    arena_free(&arena);
    return state;
}

bool watch_add(Watch *watch, const char *path, Report *report) {
    if (!list_reserve(&watch->files, watch->files.count + 1, report))
        return false;
    char *copy = strdup(path);
    if (!copy)
        return report_out_of_memory(report);
    watch->files.items[watch->files.count++] = (Watched){copy, state_of(path)};
    return true;
}

bool watch_changed(Watch *watch) {
    uint64_t before = watch->last_seen;
    watch->last_seen = 0;
    for (size_t k = 0; k < watch->files.count; k++) {
        uint64_t state = state_of(watch->files.items[k].path);
        if (state != watch->files.items[k].state)
            watch->last_seen = mix(watch->last_seen + k + 1, state);
    }
    return watch->last_seen && watch->last_seen == before;
}

void watch_free(Watch *watch) {
    for (size_t k = 0; k < watch->files.count; k++)
        free(watch->files.items[k].path);
    free(watch->files.items);
    *watch = (Watch){0};
}
