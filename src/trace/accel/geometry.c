#include "trace/accel/geometry.h"

#include <stdlib.h>

enum { TRIANGLE_LEAF_SIZE = 4, CAPSULE_LEAF_SIZE = 2 };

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

static Triangle triangle_of(const Mesh *mesh, size_t index, double unit) {
    Triangle triangle;
    for (int k = 0; k < 3; k++) {
        const float *p = mesh->positions[mesh->triangles[index][k]];
        triangle.corners[k] = float3(vec3(p[0] / unit, p[1] / unit, p[2] / unit));
    }
    return triangle;
}

static bool build_over_boxes(GeometryCache *cache, Geometry *geometry, uint32_t leaf_size, Pool *pool, Report *report) {
    Primitives boxes = {.count = cache->boxes.count, .boxes = cache->boxes.items};
    return bvh_build(&geometry->bvh, &boxes, leaf_size, &cache->scratch, pool, report);
}

const Geometry *geometry_of_mesh(GeometryCache *cache, const Mesh *mesh, Pool *pool, Report *report) {
    Geometry *geometry = find(cache, mesh, 1, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    if (!list_resize(&cache->boxes, mesh->triangle_count, report) ||
        !list_resize(&geometry->triangles, mesh->triangle_count, report))
        return NULL;
    // A power of two, so that dividing by it rounds nothing.
    double diagonal = vec_length(vec_sub(mesh->bounds.high, mesh->bounds.low));
    geometry->unit = isnormal(diagonal) ? ldexp(1, ilogb(diagonal)) : 1;
    for (size_t k = 0; k < mesh->triangle_count; k++) {
        Triangle triangle = triangle_of(mesh, k, geometry->unit);
        const Float3 *c = triangle.corners;
        cache->boxes.items[k] = aabb_union(aabb_union((Aabb){c[0], c[0]}, (Aabb){c[1], c[1]}), (Aabb){c[2], c[2]});
    }
    if (!build_over_boxes(cache, geometry, TRIANGLE_LEAF_SIZE, pool, report))
        return NULL;
    for (size_t k = 0; k < mesh->triangle_count; k++)
        geometry->triangles.items[k] = triangle_of(mesh, geometry->bvh.order.items[k], geometry->unit);
    return geometry;
}

const Geometry *geometry_of_balls(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool, Report *report) {
    Geometry *geometry = find(cache, particle_set->balls, particle_set->revision, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    Primitives balls = {.count = particle_set->ball_count, .balls = particle_set->balls};
    return bvh_build(&geometry->bvh, &balls, BALL_LEAF_SIZE, &cache->scratch, pool, report) ? geometry : NULL;
}

const Geometry *geometry_of_capsules(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool,
                                     Report *report) {
    Geometry *geometry = find(cache, particle_set->capsules, particle_set->revision, report);
    if (!geometry || geometry->bvh.count)
        return geometry;
    if (!list_resize(&cache->boxes, particle_set->capsule_count, report))
        return NULL;
    for (size_t k = 0; k < particle_set->capsule_count; k++)
        cache->boxes.items[k] =
            aabb_union(ball_box(particle_set->capsules[k].from), ball_box(particle_set->capsules[k].to));
    return build_over_boxes(cache, geometry, CAPSULE_LEAF_SIZE, pool, report) ? geometry : NULL;
}

static void free_chain(Geometry *geometry) {
    while (geometry) {
        Geometry *next = geometry->next;
        bvh_free(&geometry->bvh);
        free(geometry->triangles.items);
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
