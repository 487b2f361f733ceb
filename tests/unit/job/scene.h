// A small movie for the tests of jobs: 26 frames in three parts, no two frames alike.
#pragma once

#include <dirent.h>
#include <string.h>

#include "job/job.h"
#include "load/load.h"
#include "media/scratch.h"

enum { FRAMES = 26, PART_FRAMES = 10 };

static inline Animation *load_scene(void) {
    static const char scene[] = "movie: {size: 32x24, fps: 5, duration: 26f}\n"
                                "render: {samples: 1}\n"
                                "camera: {position: [0, 0, 8]}\n"
                                "lights: [{type: directional, from: [1, 1, 1]}]\n"
                                "objects: [{shape: sphere, position: {0%: [-2, 0, 0], 100%: [2, 1, 0]}}]\n";
    save_bytes("scene.yaml", scene, sizeof scene - 1);
    Animation *animation = load_animation("scene.yaml", &(LoadOptions){0}, &(Report){0});
    assert_non_null(animation);
    return animation;
}

// The name and content of everything in a folder, in order. Returns how many entries there are.
static inline int load_folder(const char *folder, Buffer *out) {
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    assert_true(count >= 2);
    for (int k = 0; k < count; k++) {
        char path[4096];
        snprintf(path, sizeof path, "%s/%s", folder, entries[k]->d_name);
        buffer_add(out, entries[k]->d_name);
        load_bytes(path, out);
        free(entries[k]);
    }
    free(entries);
    return count - 2;
}

static inline bool same_bytes(const Buffer *a, const Buffer *b) {
    return a->length == b->length && !memcmp(buffer_text(a), buffer_text(b), a->length);
}

static inline void assert_same_folders(const char *a, const char *b) {
    Buffer first = {0}, second = {0};
    assert_true(load_folder(a, &first) > 0);
    load_folder(b, &second);
    assert_true(same_bytes(&first, &second));
    buffer_free(&first);
    buffer_free(&second);
}
