#include "load/model/draft/weld.h"

#include <string.h>

#include "animation/model/vertices.h"
#include "load/model/draft/normals.h"

// The search for a like vertex is cut short, so that a point with very many normals costs a few more vertices and not
// quadratic time.
enum { LONGEST_SEARCH = 16 };

typedef struct {
    const ModelMesh *old;
    Arena *arena, scratch;
    Report *report;
    bool failed;
    uint32_t *indices; // each corner's new vertex
    size_t count;      // of new vertices
    uint32_t *sources; // for each, a corner that has it
    const uint32_t *groups;
    float (*group_normals)[3];
} Welder;

static void *take(Welder *w, Arena *arena, size_t count, size_t size) {
    void *memory = w->failed ? NULL : arena_allocate(arena, count, size, w->report);
    w->failed = !memory;
    return memory;
}

static uint32_t old_vertex(const Welder *w, uint32_t corner) {
    return w->old->mesh.triangles[corner / 3][corner % 3];
}

static bool has_normal(const Mesh *mesh, uint32_t vertex) {
    Vec3 normal = mesh->normals ? vec_from_floats(mesh->normals[vertex]) : vec3(0, 0, 0);
    return vec_dot(normal, normal) > 0 && isfinite(vec_dot(normal, normal));
}

static bool same_item(const void *array, size_t size, uint32_t a, uint32_t b) {
    return !array || memcmp((const char *)array + a * size, (const char *)array + b * size, size) == 0;
}

#define SAME(array, a, b) same_item(array, sizeof *(array), a, b)

static bool same_influences(const ModelMesh *mesh, uint32_t a, uint32_t b) {
    const uint32_t *first = mesh->first_influence;
    if (!mesh->joint_count)
        return true;
    uint32_t count = first[a + 1] - first[a];
    for (uint32_t k = 0; k < count && count == first[b + 1] - first[b]; k++) {
        Influence left = mesh->influences[first[a] + k], right = mesh->influences[first[b] + k];
        if (left.joint != right.joint || left.weight != right.weight)
            return false;
    }
    return count == first[b + 1] - first[b];
}

// For two corners at one point.
static bool corners_match(const Welder *w, uint32_t left, uint32_t right) {
    const Mesh *mesh = &w->old->mesh;
    uint32_t a = old_vertex(w, left), b = old_vertex(w, right);
    if (w->groups && w->groups[left] != w->groups[right] && !has_normal(mesh, a))
        return false;
    if (a == b)
        return true;
    for (size_t k = 0; k < w->old->target_count; k++)
        if (!SAME(w->old->targets[k].positions, a, b) || !SAME(w->old->targets[k].normals, a, b))
            return false;
    return SAME(mesh->normals, a, b) && SAME(mesh->uvs, a, b) && SAME(mesh->uvs1, a, b) && SAME(mesh->colors, a, b) &&
           SAME(mesh->tangents, a, b) && same_influences(w->old, a, b);
}

static void merge_fan(Welder *w, const uint32_t *corners, size_t count) {
    size_t first = w->count;
    for (size_t k = 0; k < count; k++) {
        size_t found = w->count - first > LONGEST_SEARCH ? w->count - LONGEST_SEARCH : first;
        while (found < w->count && !corners_match(w, w->sources[found], corners[k]))
            found++;
        if (found == w->count)
            w->sources[w->count++] = corners[k];
        w->indices[corners[k]] = (uint32_t)found;
    }
}

static void merge_corners(Welder *w, bool lacks_normals, double smooth) {
    const Mesh *mesh = &w->old->mesh;
    Fans fans;
    w->failed = !fans_find(mesh, &w->scratch, &fans, w->report) ||
                (lacks_normals && !(w->groups = find_smooth_groups(mesh, &fans, smooth, &w->scratch, w->report)));
    if (lacks_normals)
        w->group_normals = take(w, &w->scratch, 3 * mesh->triangle_count, sizeof *w->group_normals);
    for (size_t point = 0; !w->failed && point < fans.point_count; point++)
        merge_fan(w, &fans.corners[fans.first[point]], fans.first[point + 1] - fans.first[point]);
}

static void keep_used_vertices(Welder *w) {
    uint32_t *renumbered = take(w, &w->scratch, w->old->mesh.vertex_count, sizeof *renumbered); // from 1
    for (uint32_t corner = 0; renumbered && corner < 3 * w->old->mesh.triangle_count; corner++) {
        uint32_t *vertex = &renumbered[old_vertex(w, corner)];
        if (!*vertex) {
            w->sources[w->count++] = corner;
            *vertex = (uint32_t)w->count;
        }
        w->indices[corner] = *vertex - 1;
    }
}

// An attribute of the new vertices; NULL where the old ones have none.
static void *gather(Welder *w, const void *array, size_t size) {
    char *items = array ? take(w, w->arena, w->count, size) : NULL;
    for (size_t k = 0; items && k < w->count; k++)
        memcpy(items + k * size, (const char *)array + old_vertex(w, w->sources[k]) * size, size);
    return items;
}

#define GATHER(w, array) gather(w, array, sizeof *(array))

static void *gather_normals(Welder *w) {
    const Mesh *mesh = &w->old->mesh;
    float(*normals)[3] = take(w, w->arena, w->count, sizeof *normals);
    if (normals && w->groups)
        sum_group_normals(mesh, NULL, w->groups, w->group_normals);
    for (size_t k = 0; normals && k < w->count; k++) {
        uint32_t vertex = old_vertex(w, w->sources[k]);
        if (mesh->normals && has_normal(mesh, vertex))
            vec_to_floats(vec_normalize(vec_from_floats(mesh->normals[vertex])), normals[k]);
        else if (w->groups)
            memcpy(normals[k], w->group_normals[w->groups[w->sources[k]]], sizeof normals[k]);
    }
    return normals;
}

// Normals that we worked out must follow the target's shape too.
static void *derive_target_normals(Welder *w, const MorphTarget *target, const float (*rest)[3]) {
    float(*offsets)[3] = take(w, w->arena, w->count, sizeof *offsets);
    if (offsets)
        sum_group_normals(&w->old->mesh, target->positions, w->groups, w->group_normals);
    for (size_t k = 0; offsets && k < w->count; k++)
        if (!has_normal(&w->old->mesh, old_vertex(w, w->sources[k])))
            for (int axis = 0; axis < 3; axis++)
                offsets[k][axis] = w->group_normals[w->groups[w->sources[k]]][axis] - rest[k][axis];
    return offsets;
}

static void gather_targets(Welder *w, ModelMesh *mesh) {
    MorphTarget *targets = take(w, w->arena, mesh->target_count, sizeof *targets);
    for (size_t k = 0; !w->failed && k < mesh->target_count; k++) {
        const MorphTarget *old = &w->old->targets[k];
        targets[k].positions = GATHER(w, old->positions);
        targets[k].normals =
            w->groups && old->positions ? derive_target_normals(w, old, mesh->mesh.normals) : GATHER(w, old->normals);
    }
    mesh->targets = targets;
}

static void gather_influences(Welder *w, ModelMesh *mesh) {
    const uint32_t *old_first = w->old->first_influence;
    uint32_t *first = take(w, w->arena, w->count + 1, sizeof *first);
    for (size_t k = 0; first && k < w->count; k++) {
        uint32_t vertex = old_vertex(w, w->sources[k]);
        first[k + 1] = first[k] + old_first[vertex + 1] - old_first[vertex];
    }
    Influence *influences = first ? take(w, w->arena, first[w->count], sizeof *influences) : NULL;
    for (size_t k = 0; influences && k < w->count; k++)
        memcpy(&influences[first[k]], &w->old->influences[old_first[old_vertex(w, w->sources[k])]],
               (first[k + 1] - first[k]) * sizeof *influences);
    mesh->first_influence = first;
    mesh->influences = influences;
}

static void gather_vertices(Welder *w, Mesh *mesh) {
    const Mesh *old = &w->old->mesh;
    float(*positions)[3] = GATHER(w, old->positions);
    mesh->origin = bounds_middle(old->bounds);
    for (size_t k = 0; positions && k < w->count; k++)
        vec_to_floats(vec_sub(vec_from_floats(positions[k]), mesh->origin), positions[k]);
    mesh->vertex_count = w->count;
    mesh->positions = (const float(*)[3])positions;
    mesh->normals = gather_normals(w);
    mesh->uvs = GATHER(w, old->uvs);
    mesh->uvs1 = GATHER(w, old->uvs1);
    mesh->colors = GATHER(w, old->colors);
    mesh->tangents = GATHER(w, old->tangents);
    mesh->triangles = (const uint32_t(*)[3])w->indices;
}

bool weld_mesh(ModelMesh *mesh, double smooth, Arena *arena, Report *report) {
    Mesh *shape = &mesh->mesh;
    size_t corners = 3 * shape->triangle_count;
    bool lacks_normals = false;
    shape->bounds = BOUNDS_EMPTY;
    for (size_t k = 0; k < corners; k++) {
        uint32_t vertex = shape->triangles[k / 3][k % 3];
        bounds_grow(&shape->bounds, vec_from_floats(shape->positions[vertex]));
        lacks_normals = lacks_normals || !has_normal(shape, vertex);
    }
    ModelMesh old = *mesh;
    Welder w = {.old = &old, .arena = arena, .report = report};
    w.indices = take(&w, arena, corners, sizeof *w.indices);
    w.sources = take(&w, &w.scratch, corners, sizeof *w.sources);
    // Most formats come with three vertices of its own for each triangle, and glTF with them shared already.
    if (!w.failed && (lacks_normals || shape->vertex_count > shape->triangle_count))
        merge_corners(&w, lacks_normals, smooth);
    else
        keep_used_vertices(&w);
    gather_vertices(&w, shape);
    gather_targets(&w, mesh);
    if (mesh->joint_count)
        gather_influences(&w, mesh);
    arena_free(&w.scratch);
    return !w.failed;
}
