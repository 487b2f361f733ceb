#include "load/import/mesh.h"

#include <float.h>
#include <stdlib.h>

#include "base/limit.h"

// Corners that share all three indices share a vertex. The search for one is cut short, so that a position with very
// many normals costs a few more vertices and not quadratic time.
enum { LONGEST_SEARCH = 16 };

// A polygon's corner, seen along its normal, in a ring of those not yet cut off.
typedef struct {
    double x, y;
    size_t previous, next;
    bool no_ear; // known, since its neighbours last changed
} RingPoint;

typedef struct {
    Corner corner;
    uint32_t earlier; // the last vertex before it at the same position, from 1
} Vertex;

typedef LIST(Vertex) Vertices;

static Vec3 position_of(const MeshBuilder *builder, Corner corner) {
    return builder->positions.items[corner.position - 1];
}

static Vec3 polygon_point(const MeshBuilder *builder, size_t index) {
    const Corner *corners = builder->polygon.items;
    return vec_sub(position_of(builder, corners[index % builder->polygon.count]), position_of(builder, corners[0]));
}

static bool add_triangle(MeshBuilder *builder, size_t a, size_t b, size_t c, Report *report) {
    const Corner *corners = builder->polygon.items;
    return list_push(&builder->triangles, corners[a], report) && list_push(&builder->triangles, corners[b], report) &&
           list_push(&builder->triangles, corners[c], report);
}

// Lays the polygon flat, running anticlockwise.
static void flatten(const MeshBuilder *builder, RingPoint *ring) {
    size_t count = builder->polygon.count;
    Vec3 normal = {0};
    for (size_t k = 1; k + 1 < count; k++)
        normal = vec_add(normal, vec_cross(polygon_point(builder, k), polygon_point(builder, k + 1)));
    // Dropping the normal's largest axis keeps points that are in line exactly so.
    bool along_x = fabs(normal.x) > fabs(normal.y) && fabs(normal.x) > fabs(normal.z);
    bool along_y = !along_x && fabs(normal.y) > fabs(normal.z);
    double side = copysign(1, along_x ? normal.x : (along_y ? normal.y : normal.z));
    for (size_t k = 0; k < count; k++) {
        Vec3 p = polygon_point(builder, k);
        p = along_x ? vec3(p.y, p.z, 0) : (along_y ? vec3(p.z, p.x, 0) : p);
        ring[k] = (RingPoint){.x = p.x * side, .y = p.y, .previous = (k + count - 1) % count, .next = (k + 1) % count};
    }
}

// Above 0 where a, b, c turn left.
static double turn(const RingPoint *a, const RingPoint *b, const RingPoint *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static bool same_point(const RingPoint *a, const RingPoint *b) {
    return a->x == b->x && a->y == b->y;
}

static bool is_convex(const RingPoint *ring, size_t count) {
    for (size_t k = 0; k < count; k++) {
        const RingPoint *next = &ring[ring[k].next];
        if (turn(&ring[ring[k].previous], &ring[k], next) < 0 ||
            (same_point(&ring[k], next) && count <= LIMIT_CONCAVE_CORNERS))
            return false;
    }
    return true;
}

static bool is_ear(const RingPoint *ring, size_t index) {
    const RingPoint *b = &ring[index], *a = &ring[b->previous], *c = &ring[b->next];
    if (turn(a, b, c) <= 0)
        return turn(a, b, c) == 0;
    for (const RingPoint *p = &ring[c->next]; p != a; p = &ring[p->next])
        if (turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0 && !same_point(p, a) && !same_point(p, b) &&
            !same_point(p, c))
            return false;
    return true;
}

// Cuts off ears while there are any, and leaves `at` in what remains.
static bool clip_ears(MeshBuilder *builder, RingPoint *ring, size_t *at, Report *report) {
    for (size_t left = builder->polygon.count, tried = 0; left > 3 && tried < left;) {
        RingPoint *point = &ring[*at];
        point->no_ear = point->no_ear || !is_ear(ring, *at);
        if (!point->no_ear) {
            if (!add_triangle(builder, point->previous, *at, point->next, report))
                return false;
            ring[point->previous].next = point->next;
            ring[point->next].previous = point->previous;
            ring[point->previous].no_ear = ring[point->next].no_ear = false;
            left--;
        }
        tried = point->no_ear ? tried + 1 : 0;
        *at = point->next;
    }
    return true;
}

static bool cut_up(MeshBuilder *builder, RingPoint *ring, Place place, Report *report) {
    size_t count = builder->polygon.count, hub = 0;
    flatten(builder, ring);
    if (!is_convex(ring, count)) {
        if (count > LIMIT_CONCAVE_CORNERS)
            return report_error(report, place, "this concave face has more corners than the limit of %d",
                                LIMIT_CONCAVE_CORNERS);
        if (!clip_ears(builder, ring, &hub, report))
            return false;
    }
    for (size_t k = ring[hub].next; ring[k].next != hub; k = ring[k].next)
        if (!add_triangle(builder, hub, k, ring[k].next, report))
            return false;
    return true;
}

bool mesh_close_polygon(MeshBuilder *builder, Place place, Report *report) {
    bool done;
    if (builder->polygon.count == 3) {
        done = add_triangle(builder, 0, 1, 2, report);
    } else {
        RingPoint *ring = allocate(builder->polygon.count, sizeof *ring, report);
        done = ring && cut_up(builder, ring, place, report);
        free(ring);
    }
    builder->polygon.count = 0;
    return done;
}

static bool share_vertices(const MeshBuilder *builder, uint32_t *indices, Vertices *vertices, Report *report) {
    uint32_t *latest = allocate(builder->positions.count + 1, sizeof *latest, report);
    bool whole = latest && list_reserve(vertices, builder->positions.count, report) && vertices->items;
    for (size_t k = 0; whole && k < builder->triangles.count; k++) {
        Corner corner = builder->triangles.items[k];
        uint32_t found = latest[corner.position];
        for (int tries = 1; found; tries++) {
            const Vertex *vertex = &vertices->items[found - 1];
            if (vertex->corner.uv == corner.uv && vertex->corner.normal == corner.normal)
                break;
            found = tries < LONGEST_SEARCH ? vertex->earlier : 0;
        }
        if (!found) {
            whole = list_push(vertices, ((Vertex){corner, latest[corner.position]}), report);
            found = latest[corner.position] = (uint32_t)vertices->count;
        }
        indices[k] = found - 1;
    }
    free(latest);
    return whole;
}

static void store(float *out, Vec3 value, int width) {
    const double parts[3] = {value.x, value.y, value.z};
    for (int k = 0; k < width; k++)
        out[k] = (float)clamp(parts[k], -FLT_MAX, FLT_MAX);
}

static bool fill_vertices(const MeshBuilder *builder, const Vertices *vertices, Arena *arena, Mesh *mesh,
                          Report *report) {
    size_t count = mesh->vertex_count = vertices->count;
    bool any_normal = false, any_uv = false;
    mesh->bounds = BOUNDS_EMPTY;
    for (size_t k = 0; k < count; k++) {
        Corner corner = vertices->items[k].corner;
        mesh->bounds = bounds_include(mesh->bounds, position_of(builder, corner));
        any_normal |= corner.normal != 0;
        any_uv |= corner.uv != 0;
    }
    mesh->origin = bounds_middle(mesh->bounds);
    float(*positions)[3] = arena_allocate(arena, count, sizeof *positions, report);
    float(*normals)[3] = positions && any_normal ? arena_allocate(arena, count, sizeof *normals, report) : NULL;
    float(*uvs)[2] = positions && any_uv ? arena_allocate(arena, count, sizeof *uvs, report) : NULL;
    if (!positions || (any_normal && !normals) || (any_uv && !uvs))
        return false;
    for (size_t k = 0; k < count; k++) {
        Corner corner = vertices->items[k].corner;
        store(positions[k], vec_sub(position_of(builder, corner), mesh->origin), 3);
        if (normals && corner.normal)
            store(normals[k], vec_normalize(builder->normals.items[corner.normal - 1]), 3);
        if (uvs && corner.uv)
            store(uvs[k], builder->uvs.items[corner.uv - 1], 2);
    }
    mesh->positions = (const float(*)[3])positions;
    mesh->normals = (const float(*)[3])normals;
    mesh->uvs = (const float(*)[2])uvs;
    return true;
}

const Mesh *mesh_finish(const MeshBuilder *builder, Arena *arena, Place place, Report *report) {
    Mesh mesh = {.triangle_count = builder->triangles.count / 3};
    uint32_t *indices = arena_allocate(arena, builder->triangles.count, sizeof *indices, report);
    mesh.triangles = (const uint32_t(*)[3])indices;
    Vertices vertices = {0};
    bool whole = indices && share_vertices(builder, indices, &vertices, report) &&
                 fill_vertices(builder, &vertices, arena, &mesh, report);
    free(vertices.items);
    if (whole && !(vec_length(vec_sub(mesh.bounds.high, mesh.bounds.low)) < FLT_MAX))
        whole = report_error(report, place, "this mesh is too wide for single precision");
    return whole ? arena_copy(arena, &mesh, 1, sizeof mesh, report) : NULL;
}

void mesh_builder_free(MeshBuilder *builder) {
    free(builder->positions.items);
    free(builder->uvs.items);
    free(builder->normals.items);
    free(builder->polygon.items);
    free(builder->triangles.items);
    *builder = (MeshBuilder){0};
}
