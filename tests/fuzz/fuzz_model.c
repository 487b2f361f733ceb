// Our own part of reading models: glTF's JSON and buffers, and the first look at the other formats. What libassimp does
// with the bytes happens in a child process, and must come back as a model or as an error.
#include "fuzz.h"

#include <string.h>

#include "animation/pose/pose.h"
#include "load_bytes.h"
#include "system/library.h"

static const char *name_for(const uint8_t *data, size_t size) {
    static const char *const starts[][2] = {
        {"glTF", "m.glb"}, {"{", "m.gltf"}, {"ply", "m.ply"}, {"#", "m.obj"}, {"<", "m.dae"}};
    for (size_t k = 0; k < COUNT_OF(starts); k++)
        if (size >= strlen(starts[k][0]) && memcmp(data, starts[k][0], strlen(starts[k][0])) == 0)
            return starts[k][1];
    return "m.stl";
}

static void check_scene(const Scene *scene) {
    for (const Solid *solid = scene->solids; solid < scene->solids + scene->solid_count; solid++) {
        if (solid->material >= scene->material_count)
            abort();
        for (size_t k = 0; k < 3 * solid->mesh->triangle_count; k++)
            if (solid->mesh->triangles[k / 3][k % 3] >= solid->mesh->vertex_count)
                abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!HAVE_ASSIMP)
        return 0;
    char path[64], scene[128];
    const char *name = name_for(data, size);
    snprintf(path, sizeof path, "%s", save_bytes(name, data, size));
    int length = snprintf(scene, sizeof scene, "objects: [{shape: model, file: %s, fit: 1, clip: all}]", name);
    Animation *animation = load_or_refuse(save_bytes("a.yaml", scene, (size_t)length), NULL);
    remove(path);
    Report report = {0};
    Poser *poser = animation ? poser_create(animation, NULL, &report) : NULL;
    const Scene *posed = poser ? poser_pose(poser, 0.7, &report) : NULL;
    if (posed)
        check_scene(posed);
    poser_destroy(poser);
    animation_free(animation);
    return 0;
}
