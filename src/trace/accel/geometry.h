// The hierarchies of meshes and particle sets. Each is in its object's own space, so it outlives the frame and serves
// every copy.
#pragma once

#include "trace/accel/bvh.h"

enum { BALL_LEAF_SIZE = 16, TRIANGLE_FLOATS = 9, CAPSULE_FLOATS = 8 };

// Up to so many primitives, a hierarchy that serves one frame is still worth building by area.
enum { BY_AREA_MAX = 4096 };

typedef struct {
    Float3 corners[3];
} Triangle;

typedef struct Geometry {
    const void *source; // the Mesh, or the Swarm's balls or capsules
    uint64_t revision;
    uint64_t last_use;
    Bvh bvh;
    // The triangles, divided by `unit`, or the capsules, to be tried in lanes. A leaf of n starts at its first one's
    // place, and has a run of n for each float of a Triangle, or of a Capsule's two balls.
    LIST(float) leaves;
    double unit;
    float leaves_met; // a mesh's: see bvh_leaves_met
    struct Geometry *next;
} Geometry;

enum { GEOMETRY_BUCKETS = 1024 };

// Starts zeroed.
typedef struct {
    Geometry *buckets[GEOMETRY_BUCKETS];
    Geometry *unused; // kept for their memory
    uint64_t round;
    BvhScratch scratch;
    LIST(Aabb) boxes;
} GeometryCache;

// Starts the requests for a new scene. What the last one did not ask for is forgotten.
void geometry_begin(GeometryCache *cache);

const Geometry *geometry_of_mesh(GeometryCache *cache, const Mesh *mesh, Pool *pool, Report *report);
const Geometry *geometry_of_balls(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool, Report *report);
const Geometry *geometry_of_capsules(GeometryCache *cache, const ParticleSet *particle_set, Pool *pool, Report *report);
void geometry_cache_free(GeometryCache *cache);
