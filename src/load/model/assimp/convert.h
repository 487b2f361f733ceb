// From libassimp's scene to ours. It runs in the child process, and all that it makes is in the import's scratch arena.
#pragma once

#include <assimp/scene.h>

#include "load/model/draft/import.h"

typedef struct {
    Import *import;
    const struct aiScene *scene;
    Index nodes; // the first ModelNode of each name
} Converter;

bool convert_scene(Import *import, const struct aiScene *scene);

// The steps, which come in this order once the nodes are listed. A mesh with no triangles is left empty.
bool convert_mesh(Converter *converter, const struct aiMesh *source, ModelMesh *mesh);
bool convert_clips(Converter *converter);
bool convert_materials(Converter *converter);

// NO_NODE where there is none.
uint32_t find_node(const Converter *converter, const char *name);

static inline void *convert_allocate(const Converter *converter, size_t count, size_t size) {
    return arena_allocate(&converter->import->scratch, count, size, converter->import->report);
}

static inline Vec3 convert_vector(struct aiVector3D v) {
    return vec3(v.x, v.y, v.z);
}

static inline Affine convert_matrix(const struct aiMatrix4x4 *m) {
    return (Affine){{m->a1, m->b1, m->c1}, {m->a2, m->b2, m->c2}, {m->a3, m->b3, m->c3}, {m->a4, m->b4, m->c4}};
}
