#include "job/work/fingerprint.h"

#include <link.h>
#include <string.h>
#include <unistd.h>

#include "media/picture.h"
#include "system/file.h"

// Once the budget is spent, a file is known by its size, its time of change and its two ends, to spare reading it all.
enum { CONTENT_BUDGET = 256 << 20, BLOCK_BYTES = 64 << 10 };

typedef struct {
    Hash *state;
    int64_t budget;
} Hasher;

static void add_number(Hasher *hasher, int64_t number) {
    hash_add(hasher->state, &number, sizeof number);
}

static void add_bytes(Hasher *hasher, const char *bytes, size_t length) {
    add_number(hasher, (int64_t)length);
    hash_add(hasher->state, bytes, length);
}

// Only what the file held when it was stamped counts, though it may have grown since.
static void add_file(Hasher *hasher, const char *path, FileStamp stamp) {
    add_number(hasher, stamp.size);
    add_number(hasher, (int64_t)stamp.ends);
    int descriptor = stamp.size <= hasher->budget ? file_open_quietly(path) : -1;
    if (descriptor < 0) {
        add_number(hasher, stamp.seconds);
        add_number(hasher, stamp.nanoseconds);
        return;
    }
    hasher->budget -= stamp.size;
    uint8_t block[BLOCK_BYTES];
    for (int64_t at = 0; at < stamp.size; at += BLOCK_BYTES) {
        int64_t left = stamp.size - at;
        int64_t count = file_read_at(descriptor, at, block, left < BLOCK_BYTES ? (size_t)left : BLOCK_BYTES);
        hash_add(hasher->state, block, count > 0 ? (size_t)count : 0);
    }
    close(descriptor);
}

// This code is in the program itself, or in the shared library.
static int add_own_file(struct dl_phdr_info *object, size_t size, void *hasher) {
    (void)size;
    for (int k = 0; k < object->dlpi_phnum; k++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[k];
        if (segment->p_type == PT_LOAD &&
            (uintptr_t)add_own_file - object->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            const char *path = object->dlpi_name[0] ? object->dlpi_name : "/proc/self/exe";
            add_file(hasher, path, file_stamp_path(path));
            return 1;
        }
    }
    return 0;
}

static void add_animation(Hasher *hasher, const Animation *animation) {
    const char *recipe = animation->recipe ? animation->recipe : "";
    add_bytes(hasher, recipe, strlen(recipe));
    add_number(hasher, animation->clock.frames);
    for (size_t k = 0; k < animation->streamed_count; k++)
        add_file(hasher, animation->streamed[k].path, animation->streamed[k].stamp);
}

bool fingerprint_still_holds(const Animation *animation, Report *report) {
    for (size_t k = 0; k < animation->streamed_count; k++)
        if (!file_is_unchanged(&animation->streamed[k]))
            return report_failure(report, "%s has changed since it was opened: run the same command again",
                                  animation->streamed[k].path);
    return true;
}

bool fingerprint_plan(const Plan *plan, char digits[FINGERPRINT_DIGITS + 1], Report *report) {
    Hasher hasher = {hash_start(report), CONTENT_BUDGET};
    if (!hasher.state)
        return false;
    Buffer versions = {0};
    media_describe_versions(&versions);
    dl_iterate_phdr(add_own_file, &hasher);
    add_bytes(&hasher, versions.data, versions.length);
    add_bytes(&hasher, plan->identity.data, plan->identity.length);
    add_animation(&hasher, plan->animation);
    if (plan->kind == PLAN_MOVIE) { // an image is the same in any range
        add_number(&hasher, plan->first);
        add_number(&hasher, plan->step);
        add_number(&hasher, plan->count);
    }
    hash_finish(hasher.state, digits);
    bool ok = !versions.failed && !plan->identity.failed;
    buffer_free(&versions);
    return ok ? fingerprint_still_holds(plan->animation, report) : report_out_of_memory(report);
}
