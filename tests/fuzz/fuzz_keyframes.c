// A keyframe file. A first line such as `#set camera.fov=30` is given as an override too.
#include "fuzz.h"

#include <string.h>

#include "animation/pose/pose.h"
#include "base/text.h"
#include "load_bytes.h"

// The fuzzer must not wander out of its folder.
static bool may_name_other_files(const char *text) {
    static const char *const keys[] = {"file", "scene", "image", "audio"};
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        if (strcasestr(text, keys[k]) && (strpbrk(text, "/\\") || strstr(text, "#set")))
            return true;
    return false;
}

static void save_neighbours(void) {
    static const char *const files[][2] = {
        {"b.yaml", "camera: {fov: 9, orbit: {azimuth: 1}}\nmaterials: {m: {pattern: bands}}\nobjects: [{name: a}]"},
        {"s.ray", "sphere\nlight 1 1 1 ambient\n"},
        {"m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"},
        {"p.xyz", "2\n\nC 0 0 0\nH 1 0 0\n2\n\nC 0 1 0\nH 1 1 0\n"}};
    static bool saved;
    for (size_t k = 0; !saved && k < COUNT_OF(files); k++)
        save_bytes(files[k][0], files[k][1], strlen(files[k][1]));
    saved = true;
}

static void load_and_pose(const char *path, const LoadOptions *options) {
    Animation *animation = load_or_refuse(path, options);
    if (!animation)
        return;
    Report report = {0};
    Poser *poser = poser_create(animation, NULL, &report);
    if (poser) {
        poser_pose(poser, 0.4, &report);
        poser_destroy(poser);
    }
    animation_free(animation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Report report = {0};
    const Source *source = text_decode(&arena, "input", data, size, &report);
    if (source && !may_name_other_files(source->text)) {
        char *line = arena_text(&arena, source->text, strcspn(source->text, "\n"), &report);
        char *equals = line && strncmp(line, "#set ", 5) == 0 ? strchr(line, '=') : NULL;
        Override change = {0};
        if (equals) {
            *equals = 0;
            change = (Override){.path = line + 5, .value = equals + 1};
        }
        save_neighbours();
        load_and_pose(save_bytes("a.yaml", data, size),
                      &(LoadOptions){.overrides = &change, .override_count = equals != NULL});
    }
    arena_free(&arena);
    return 0;
}
