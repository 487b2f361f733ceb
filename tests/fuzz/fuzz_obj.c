#include "fuzz.h"

#include "load_bytes.h"

static void check_mesh(const Mesh *mesh) {
    for (size_t k = 0; k < 3 * mesh->triangle_count; k++) {
        uint32_t vertex = mesh->triangles[k / 3][k % 3];
        if (vertex >= mesh->vertex_count)
            abort();
        for (int axis = 0; axis < 3; axis++)
            if (!isfinite(mesh->positions[vertex][axis]) || (mesh->normals && !isfinite(mesh->normals[vertex][axis])))
                abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char scene[] = "{camera: {position: [0, 0, 9]}, lights: [], objects: [{shape: mesh, file: m.obj}]}";
    save_bytes("m.obj", data, size);
    Animation *animation = load_or_refuse(save_bytes("a.yaml", scene, sizeof scene - 1), NULL);
    if (animation) {
        check_mesh(animation->objects[0].mesh);
        animation_free(animation);
    }
    return 0;
}
