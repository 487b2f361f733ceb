#include "trace/accel/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "trace/accel/pages.h"

enum { TRIANGLE_LEAF_SIZE = 16, CAPSULE_LEAF_SIZE = 16, TRIANGLES_PER_TASK = 16384 };

// The kernel reads whole vectors, past the last leaf's end.
enum { LEAVES_PADDING = 16 };

typedef struct {
    Geometry *geometry;
    const Mesh *mesh;
    const Capsule *capsules;
    Aabb *boxes;
} Parts;

void geometry_begin(GeometryCache *cache) {
    for (int bucket = 0; bucket < GEOMETRY_BUCKETS; bucket++)
        for (Geometry **link = &cache->buckets[bucket]; *link;) {
            Geometry *geometry = *link;
            if (geometry->last_use == cache->round) {
                link = &geometry->next;
                continue;
            }
            *link = geometry->next;
            geometry->next = cache->unused;
            cache->unused = geometry;
        }
    cache->round++;
}

// The entry for the source; its hierarchy's count is 0 where that has to be built.
static Geometry *find(GeometryCache *cache, const void *source, uint64_t revision, Report *report) {
    Geometry **bucket = &cache->buckets[((uintptr_t)source * 0x9e3779b97f4a7c15ULL >> 40) % GEOMETRY_BUCKETS];
    Geometry *geometry = *bucket;
    while (geometry && geometry->source != source)
        geometry = geometry->next;
    if (!geometry) {
        geometry = cache->unused ? cache->unused : allocate(1, sizeof *geometry, report);
        if (!geometry)
            return NULL;
        cache->unused = geometry->next;
        geometry->next = *bucket;
        *bucket = geometry;
        geometry->source = source;
        geometry->bvh.count = 0;
    }
    if (geometry->last_use != cache->round && (!revision || revision != geometry->revision))
        geometry->bvh.count = 0;
    geometry->revision = revision;
    geometry->last_use = cache->round;
    return geometry;
}

static inline Triangle triangle_of(const Parts *parts, size_t index) {
    double scale = 1 / parts->geometry->unit;
    Triangle triangle;
    for (int k = 0; k < 3; k++) {
        const float *p = parts->mesh->positions[parts->mesh->triangles[index][k]];
        triangle.corners[k] = float3(vec3(p[0] * scale, p[1] * scale, p[2] * scale));
    }
    return triangle;
}

static void bound_triangles(void *context, size_t task, int worker) {
    (void)worker;
    const Parts *parts = context;
    size_t first = task * TRIANGLES_PER_TASK;
    for (size_t k = first; k < first + TRIANGLES_PER_TASK && k < parts->mesh->triangle_count; k++) {
        Triangle triangle = triangle_of(parts, k);
        const Float3 *c = triangle.corners;
        parts->boxes[k] = aabb_union(aabb_union((Aabb){c[0], c[0]}, (Aabb){c[1], c[1]}), (Aabb){c[2], c[2]});
    }
}

// Spreads the first `floats` of an item over its leaf's runs.
static inline void put_in_leaf(Geometry *geometry, const void *item, size_t floats, size_t first, size_t end,
                               size_t k) {
    float *to = geometry->leaves.items + floats * first + (k - first);
    for (size_t run = 0; run < floats; run++)
        memcpy(to + run * (end - first), (const char *)item + run * sizeof *to, sizeof *to);
}

static void fill_triangles(void *context, uint32_t first, uint32_t end) {
    const Parts *parts = context;
    Geometry *geometry = parts->geometry;
    for (uint32_t k = first; k < end; k++) {
        Triangle triangle = triangle_of(parts, geometry->bvh.order.items[k]);
        put_in_leaf(geometry, &triangle, TRIANGLE_FLOATS, first, end, k);
    }
}

static void fill_capsules(void *context, uint32_t first, uint32_t end) {
    const Parts *parts = context;
    Geometry *geometry = parts->geometry;
    for (uint32_t k = first; k < end; k++)
        put_in_leaf(geometry, &parts->capsules[geometry->bvh.order.items[k]], CAPSULE_FLOATS, first, end, k);
}

static bool reserve_leaves(GeometryCache *cache, Geometry *geometry, size_t count, size_t floats, Report *report) {
    if (!list_renew(&cache->boxes, count, report) ||
        !list_renew(&geometry->leaves, count * floats + LEAVES_PADDING, report))
        return false;
    memset(geometry->leaves.items + count * floats, 0, LEAVES_PADDING * sizeof(float));
    return true;
}

const Geometry *geometry_of_mesh(GeometryCache *cache, const Mesh *mesh, Pool *pool, Report *report) {
    Geometry *geometry = find(cache, mesh, mesh->revision ? mesh->revision : UINT64_MAX, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    size_t count = mesh->triangle_count;
    if (!reserve_leaves(cache, geometry, count, TRIANGLE_FLOATS, report))
        return NULL;
    // A power of two, so that dividing by it rounds nothing.
    double diagonal = vec_length(vec_sub(mesh->bounds.high, mesh->bounds.low));
    geometry->unit = isnormal(diagonal) ? ldexp(1, ilogb(diagonal)) : 1;
    Parts parts = {geometry, .mesh = mesh, .boxes = cache->boxes.items};
    pool_for(pool, (count + TRIANGLES_PER_TASK - 1) / TRIANGLES_PER_TASK, bound_triangles, &parts);
    BvhOptions options = {TRIANGLE_LEAF_SIZE, !mesh->revision || count <= BY_AREA_MAX, fill_triangles, &parts};
    Primitives boxes = {count, .boxes = parts.boxes};
    if (!bvh_build(&geometry->bvh, &boxes, options, &cache->scratch, pool, report))
        return NULL;
    geometry->leaves_met = bvh_leaves_met(&geometry->bvh);
    return geometry;
}

const Geometry *geometry_of_balls(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool, Report *report) {
    Geometry *geometry = find(cache, particle_set->balls, particle_set->revision, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    Primitives balls = {.count = particle_set->ball_count, .balls = particle_set->balls};
    BvhOptions options = {.leaf_size = BALL_LEAF_SIZE, .by_area = balls.count <= BY_AREA_MAX};
    return bvh_build(&geometry->bvh, &balls, options, &cache->scratch, pool, report) ? geometry : NULL;
}

const Geometry *geometry_of_capsules(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool,
                                     Report *report) {
    Geometry *geometry = find(cache, particle_set->capsules, particle_set->revision, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    size_t count = particle_set->capsule_count;
    if (!reserve_leaves(cache, geometry, count, CAPSULE_FLOATS, report))
        return NULL;
    Parts parts = {geometry, .capsules = particle_set->capsules, .boxes = cache->boxes.items};
    for (size_t k = 0; k < count; k++)
        parts.boxes[k] = aabb_union(ball_box(parts.capsules[k].from), ball_box(parts.capsules[k].to));
    BvhOptions options = {CAPSULE_LEAF_SIZE, count <= BY_AREA_MAX, fill_capsules, &parts};
    Primitives boxes = {count, .boxes = parts.boxes};
    return bvh_build(&geometry->bvh, &boxes, options, &cache->scratch, pool, report) ? geometry : NULL;
}

static void free_chain(Geometry *geometry) {
    while (geometry) {
        Geometry *next = geometry->next;
        bvh_free(&geometry->bvh);

        free(geometry->leaves.items);
        free(geometry);
        geometry = next;
    }
}

void geometry_cache_free(GeometryCache *cache) {
    for (int bucket = 0; bucket < GEOMETRY_BUCKETS; bucket++)
        free_chain(cache->buckets[bucket]);
    free_chain(cache->unused);
    free(cache->scratch.items);
    free(cache->boxes.items);
}
