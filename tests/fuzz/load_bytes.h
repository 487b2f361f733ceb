// What the loader's fuzz targets share: each input is saved in a scratch folder and loaded from there.
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "load/load.h"

static char scratch_folder[] = "/tmp/orrery-fuzz-XXXXXX";

static inline void remove_scratch_folder(void) {
    static const char *const names[] = {"a.yaml", "b.yaml", "s.ray", "m.obj", "p.xyz"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        char path[64];
        snprintf(path, sizeof path, "%s/%s", scratch_folder, names[k]);
        remove(path);
    }
    remove(scratch_folder);
}

// Returns its path, which lasts until the next call.
static inline const char *save_bytes(const char *name, const void *bytes, size_t size) {
    static bool made;
    static char path[64];
    if (!made && (!mkdtemp(scratch_folder) || atexit(remove_scratch_folder) != 0))
        abort();
    made = true;
    snprintf(path, sizeof path, "%s/%s", scratch_folder, name);
    remove(path); // emptying a file can wait for the disk
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
    return path;
}

static inline void format_message(void *user, const Message *message) {
    (void)user;
    Buffer text = {0};
    message_format(message, &text);
    buffer_free(&text);
}

// Loading must succeed, or else blame the input.
static inline Animation *load_or_refuse(const char *path, const LoadOptions *options) {
    Report report = {.on_message = format_message};
    Animation *animation = load_animation(path, options, &report);
    if (report_status(&report) != (animation ? STATUS_OK : STATUS_BAD_INPUT))
        abort();
    return animation;
}
