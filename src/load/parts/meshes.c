// The mesh of an object: from a file, or written in place.
#include "load/parts/parts.h"

#include "base/limit.h"
#include "load/import/mesh.h"
#include "load/keys/value.h"

static const Mesh *read_mesh_file(Loader *loader, const Node *file, MeshBuilder *builder) {
    const char *path = read_file_name(loader, file);
    const Mesh *mesh = path ? index_get(&loader->meshes, path) : NULL;
    if (!path || mesh)
        return mesh;
    Arena text = {0};
    const Source *source = loader_read_text(loader, &text, path, LIMIT_MESH_BYTES, node_place(file));
    bool read = source && read_obj(loader, source, builder);
    arena_free(&text);
    if (!read) {
        node_error(loader, file, NULL, "cannot use %s as an OBJ mesh", path);
        return NULL;
    }
    mesh = mesh_finish(builder, &loader->animation->arena, node_place(file), loader->report);
    return mesh && index_put(&loader->meshes, path, mesh, loader->report) ? mesh : NULL;
}

static bool read_face(Loader *loader, const Node *face, MeshBuilder *builder) {
    if (face->kind != NODE_LIST || face->count < 3)
        return node_mismatch(loader, face, "a face", "a list of 3 or more vertex numbers");
    builder->polygon.count = 0;
    for (size_t k = 0; k < face->count; k++) {
        const Node *index = face->entries[k].value;
        size_t last = builder->positions.count - 1;
        if (index->kind != NODE_NUMBER || index->number != floor(clamp(index->number, 0, (double)last))) {
            const char *expected = loader_format(loader, "a vertex number from 0 to %zu", last);
            return expected && node_mismatch(loader, index, "a face's corner", expected);
        }
        if (!list_push(&builder->polygon, ((Corner){.position = (uint32_t)index->number + 1}), loader->report))
            return false;
    }
    return mesh_close_polygon(builder, node_place(face), loader->report);
}

static const Mesh *read_inline_mesh(Loader *loader, const Node *vertices, const Node *faces, MeshBuilder *builder) {
    if (vertices->count < 3 || faces->count == 0) {
        node_error(loader, faces->count ? vertices : faces, NULL, "a mesh needs at least 3 vertices and a face");
        return NULL;
    }
    const Vec3 *points = read_points(loader, vertices);
    if (!points || !list_resize(&builder->positions, vertices->count, loader->report))
        return NULL;
    for (size_t k = 0; k < vertices->count; k++)
        builder->positions.items[k] = points[k];
    bool whole = true;
    for (size_t k = 0; k < faces->count; k++)
        whole &= !loader_stopped(loader) && read_face(loader, faces->entries[k].value, builder);
    return whole ? mesh_finish(builder, &loader->animation->arena, node_place(vertices), loader->report) : NULL;
}

const Mesh *read_mesh(Loader *loader, const Node *object, const ObjectDraft *draft) {
    MeshBuilder builder = {0};
    const Mesh *mesh = NULL;
    if (draft->file)
        mesh = read_mesh_file(loader, draft->file, &builder);
    else if (draft->vertices && draft->faces)
        mesh = read_inline_mesh(loader, draft->vertices, draft->faces, &builder);
    else if (!node_find(object, "file") && !(node_find(object, "vertices") && node_find(object, "faces")))
        node_error(loader, object, NULL, "a mesh needs file, or vertices and faces");
    mesh_builder_free(&builder);
    return mesh;
}
