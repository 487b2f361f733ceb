#include "load/model/draft/normals.h"

#include <stdlib.h>
#include <string.h>

#include "animation/model/vertices.h"

static uint32_t corner_vertex(const Mesh *mesh, uint32_t corner, uint32_t steps) {
    return mesh->triangles[corner / 3][(corner + steps) % 3];
}

static size_t hash_position(const float *position) {
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        float value = position[k] + 0.0f; // -0 is 0
        uint32_t bits;
        memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ bits) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 32;
    }
    return (size_t)hash;
}

static bool same_position(const float *a, const float *b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static bool number_points(const Mesh *mesh, Fans *fans, Report *report) {
    size_t mask = 1;
    while (mask < mesh->vertex_count + mesh->vertex_count / 4)
        mask = 2 * mask + 1;
    uint32_t *table = allocate(mask + 1, sizeof *table, report); // vertices, from 1
    for (uint32_t k = 0; table && k < mesh->vertex_count; k++) {
        size_t slot = hash_position(mesh->positions[k]) & mask;
        while (table[slot] && !same_position(mesh->positions[table[slot] - 1], mesh->positions[k]))
            slot = (slot + 1) & mask;
        fans->point_of[k] = table[slot] ? fans->point_of[table[slot] - 1] : (uint32_t)fans->point_count++;
        // One that is not a number equals no other, and would only lengthen the search.
        if (same_position(mesh->positions[k], mesh->positions[k]))
            table[slot] = k + 1;
    }
    bool done = table != NULL;
    free(table);
    return done;
}

bool fans_find(const Mesh *mesh, Arena *arena, Fans *fans, Report *report) {
    uint32_t corner_count = 3 * (uint32_t)mesh->triangle_count;
    *fans = (Fans){.point_of = arena_allocate(arena, mesh->vertex_count, sizeof(uint32_t), report),
                   .corners = arena_allocate(arena, corner_count, sizeof(uint32_t), report)};
    if (!fans->point_of || !fans->corners || !number_points(mesh, fans, report) ||
        !(fans->first = arena_allocate(arena, fans->point_count + 2, sizeof(uint32_t), report)))
        return false;
    // A counting sort, in which each start is first kept one place late.
    for (uint32_t corner = 0; corner < corner_count; corner++)
        fans->first[fans->point_of[corner_vertex(mesh, corner, 0)] + 2]++;
    for (size_t point = 2; point < fans->point_count + 2; point++)
        fans->first[point] += fans->first[point - 1];
    for (uint32_t corner = 0; corner < corner_count; corner++)
        fans->corners[fans->first[fans->point_of[corner_vertex(mesh, corner, 0)] + 1]++] = corner;
    return true;
}

static void triangle_sides(const Mesh *mesh, const float (*offsets)[3], size_t triangle, Vec3 sides[3]) {
    Vec3 points[3];
    for (int k = 0; k < 3; k++) {
        uint32_t vertex = mesh->triangles[triangle][k];
        points[k] = vec_from_floats(mesh->positions[vertex]);
        if (offsets)
            points[k] = vec_add(points[k], vec_from_floats(offsets[vertex]));
    }
    for (int k = 0; k < 3; k++)
        sides[k] = vec_sub(points[(k + 1) % 3], points[k]);
}

static uint32_t find_root(uint32_t *groups, uint32_t corner) {
    while (groups[corner] != corner)
        corner = groups[corner] = groups[groups[corner]];
    return corner;
}

typedef struct {
    const Mesh *mesh;
    const Fans *fans;
    float (*face_normals)[3];
    uint32_t *arriving; // by point: a corner of the fan in hand whose edge comes from there, from 1
    uint32_t *groups;
    double min_cosine;
} Grouping;

// Two faces share an edge where one leaves along it and the other arrives.
static void join_fan(const Grouping *g, const uint32_t *corners, size_t count) {
    const uint32_t *point_of = g->fans->point_of;
    for (size_t k = 0; k < count; k++)
        if (vec_dot(vec_from_floats(g->face_normals[corners[k] / 3]), vec_from_floats(g->face_normals[corners[k] / 3])))
            g->arriving[point_of[corner_vertex(g->mesh, corners[k], 2)]] = corners[k] + 1;
    for (size_t k = 0; k < count; k++) {
        uint32_t other = g->arriving[point_of[corner_vertex(g->mesh, corners[k], 1)]];
        if (other && vec_dot(vec_from_floats(g->face_normals[corners[k] / 3]),
                             vec_from_floats(g->face_normals[(other - 1) / 3])) > g->min_cosine) {
            uint32_t root = find_root(g->groups, corners[k]);
            g->groups[root] = find_root(g->groups, other - 1);
        }
    }
    for (size_t k = 0; k < count; k++) {
        g->arriving[point_of[corner_vertex(g->mesh, corners[k], 2)]] = 0;
        g->groups[corners[k]] = find_root(g->groups, corners[k]);
    }
}

const uint32_t *find_smooth_groups(const Mesh *mesh, const Fans *fans, double smooth, Arena *arena, Report *report) {
    // A regular prism whose edges turn by just that much must not be smooth at some and sharp at others.
    Grouping g = {.mesh = mesh,
                  .fans = fans,
                  .face_normals = arena_allocate(arena, mesh->triangle_count, sizeof *g.face_normals, report),
                  .arriving = arena_allocate(arena, fans->point_count, sizeof *g.arriving, report),
                  .groups = arena_allocate(arena, 3 * mesh->triangle_count, sizeof *g.groups, report),
                  .min_cosine = cos(radians(smooth * 0.999))};
    if (!g.face_normals || !g.arriving || !g.groups)
        return NULL;
    for (uint32_t corner = 0; corner < 3 * mesh->triangle_count; corner++)
        g.groups[corner] = corner;
    for (size_t k = 0; k < mesh->triangle_count; k++) {
        Vec3 sides[3];
        triangle_sides(mesh, NULL, k, sides);
        vec_to_floats(vec_normalize(vec_cross(sides[0], sides[1])), g.face_normals[k]);
    }
    for (size_t point = 0; point < fans->point_count; point++)
        join_fan(&g, &fans->corners[fans->first[point]], fans->first[point + 1] - fans->first[point]);
    return g.groups;
}

// Within 0.1 of the angle, which is near enough for a weight, and far quicker than acos.
static double rough_angle(double cosine) {
    return M_PI / 2 - cosine * (1 + (M_PI / 2 - 1) * cosine * cosine * cosine * cosine);
}

// A face counts by its angle at the corner, so that the way it was cut up does not matter, and by its area, so that a
// large flat face stays flat beside a fillet.
void sum_group_normals(const Mesh *mesh, const float (*offsets)[3], const uint32_t *groups, float (*normals)[3]) {
    memset(normals, 0, 3 * mesh->triangle_count * sizeof *normals);
    double size = vec_length(vec_sub(mesh->bounds.high, mesh->bounds.low)), scale = size > 0 ? 1 / (size * size) : 1;
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        Vec3 sides[3];
        triangle_sides(mesh, offsets, triangle, sides);
        Vec3 area = vec_scale(vec_cross(sides[0], sides[1]), scale);
        for (int k = 0; k < 3; k++)
            sides[k] = vec_normalize(sides[k]);
        for (int k = 0; k < 3; k++) {
            float *sum = normals[groups[3 * triangle + k]];
            double angle = rough_angle(-vec_dot(sides[k], sides[(k + 2) % 3]));
            vec_to_floats(vec_add(vec_from_floats(sum), vec_scale(area, angle)), sum);
        }
    }
    for (size_t corner = 0; corner < 3 * mesh->triangle_count; corner++)
        if (groups[corner] == corner)
            vec_to_floats(vec_normalize(vec_from_floats(normals[corner])), normals[corner]);
}
