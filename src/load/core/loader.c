#include "load/core/loader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "base/text.h"
#include "media/hash.h"
#include "system/foreign.h"

enum { LONGEST_PATH_PART = 64 };

bool loader_open(Loader *loader, const LoadOptions *options, Report *report) {
    static const LoadOptions none = {0};
    *loader = (Loader){.options = options ? options : &none, .report = report, .earlier_errors = report->errors};
    return (loader->animation = allocate(1, sizeof *loader->animation, report));
}

Animation *loader_close(Loader *loader) {
    Animation *animation = loader->animation;
    animation->streamed_count = loader->streamed.count;
    animation->streamed = arena_copy(&animation->arena, loader->streamed.items, loader->streamed.count,
                                     sizeof(StreamedFile), loader->report);
    Index *indices[] = {&loader->files_seen, &loader->materials,   &loader->meshes,
                        &loader->models,     &loader->textures[0], &loader->textures[1]};
    for (size_t k = 0; k < COUNT_OF(indices); k++)
        index_free(indices[k]);
    free(loader->files.items);
    free(loader->streamed.items);
    buffer_free(&loader->recipe);
    free(loader->key_path.items);
    arena_free(&loader->scratch);
    if (!loader_failed(loader))
        return animation;
    animation_free(animation);
    return NULL;
}

int loader_threads(const Loader *loader) {
    return loader->options->threads ? loader->options->threads : usable_cores();
}

void *loader_allocate(Loader *loader, size_t count, size_t size) {
    return arena_allocate(&loader->animation->arena, count, size, loader->report);
}

const char *loader_keep(Loader *loader, const char *text) {
    return arena_text(&loader->animation->arena, text, strlen(text), loader->report);
}

const char *loader_format(Loader *loader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_allocate(&loader->scratch, size, 1, loader->report);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

static size_t enter(Loader *loader, PathPart part) {
    size_t mark = loader->key_path.count;
    (void)list_push(&loader->key_path, part, loader->report); // a failure stops the loader
    return mark;
}

size_t loader_enter(Loader *loader, const char *name) {
    return enter(loader, (PathPart){.name = name});
}

size_t loader_enter_index(Loader *loader, size_t index) {
    return enter(loader, (PathPart){.index = index});
}

void loader_leave(Loader *loader, size_t mark) {
    loader->key_path.count = mark;
}

const char *loader_key_path(Loader *loader) {
    Buffer path = {0};
    for (size_t k = 0; k < loader->key_path.count; k++) {
        PathPart part = loader->key_path.items[k];
        char digits[24];
        if (!part.name)
            snprintf(digits, sizeof digits, "%zu", part.index);
        const char *name = part.name ? part.name : digits;
        buffer_add(&path, k ? "." : "");
        buffer_append(&path, name, strnlen(name, LONGEST_PATH_PART));
    }
    bool whole = !path.failed || report_out_of_memory(loader->report);
    const char *kept = whole ? loader_keep(loader, buffer_text(&path)) : NULL;
    buffer_free(&path);
    return kept;
}

void loader_announce(const Loader *loader, const char *path) {
    if (loader->options->on_file)
        loader->options->on_file(loader->options->user, path);
}

bool loader_note_file(Loader *loader, const char *path) {
    if (index_get(&loader->files_seen, path))
        return true;
    loader_announce(loader, path);
    const char *kept = loader_keep(loader, path);
    return kept && index_put(&loader->files_seen, kept, kept, loader->report) &&
           list_push(&loader->files, kept, loader->report);
}

// What was read counts, and not what the file holds later: it may be a pipe, or be replaced meanwhile.
static bool add_to_recipe(Loader *loader, const char *bytes, size_t length) {
    Hash *hash = hash_start(loader->report);
    if (!hash)
        return false;
    char digits[HASH_DIGITS + 1];
    hash_add(hash, bytes, length);
    hash_finish(hash, digits);
    buffer_printf(&loader->recipe, "read %zu %s\n", length, digits);
    return true;
}

const Source *loader_read_text(Loader *loader, Arena *arena, const char *path, size_t limit, Place asked) {
    if (strcmp(path, "-") != 0 && (!loader_note_file(loader, path) || foreign_refuse(path, asked, loader->report)))
        return NULL;
    const Source *source = text_read_file(arena, path, limit, asked, loader->report);
    return source && add_to_recipe(loader, source->text, source->length) ? source : NULL;
}

bool loader_read_bytes(Loader *loader, const char *path, const char *role, size_t limit, Place asked, Buffer *out) {
    return loader_note_file(loader, path) && file_read(path, role, limit, asked, out, loader->report) &&
           add_to_recipe(loader, out->data, out->length);
}

bool loader_note_stream(Loader *loader, const char *path, FileStamp stamp) {
    return loader_note_file(loader, path) &&
           list_push(&loader->streamed, ((StreamedFile){index_get(&loader->files_seen, path), stamp}), loader->report);
}
