// A scene as the kernel sees it: in floats, in a space of its own.
//
// That space has the camera's axes (x right, y up, looking down -z) and a unit near the scene's size. Its origin is
// on the line of sight, just short of the first thing in view, and camera rays start on the plane z = 0. So floats
// are spent where the picture is, however the scene is scaled or moved, and from however far it is seen.
#pragma once

#include "trace/accel/geometry.h"
#include "trace/world/batch.h"
#include "trace/world/light.h"
#include "trace/world/material.h"
#include "trace/world/proxies.h"
#include "trace/world/shared_light.h"

// So few instances that trying each in turn is quicker than setting out on a walk.
enum { HANDFUL = 12 };

// The scene's shapes, two that have quicker forms, and the two halves of a particle set. Rows are as in SHAPES.
#define PRIMITIVES(X) \
    SHAPES(X) \
    X(ROUND_SPHERE, round_sphere, .hull = HULL_BALL, .convex = true) \
    X(ENDLESS_PLANE, endless_plane, .mapping = MAPPING_TILED, .flat = true, .convex = true, .faceted = true) \
    X(BALLS, balls, .hull = HULL_BOX) \
    X(CAPSULES, capsules, .hull = HULL_BOX)

#define AS_ENUM(NAME, ...) PRIMITIVE_##NAME,
typedef enum { PRIMITIVE_NONE, PRIMITIVES(AS_ENUM) } Primitive; // none is one that is flattened to nothing
#undef AS_ENUM

// What sets an instance apart from a plainly opaque one. Rays choose by these: see RayFilter.
enum {
    INSTANCE_TRANSLUCENT = 1, // a shadow ray may pass it, dimmed: it is glass, has alpha, or fades
    INSTANCE_NO_SHADOWS = 2,
    INSTANCE_SHADOW_ONLY = 4, // it has INSTANCE_NO_SHADOWS too
    INSTANCE_CROWD = 8,       // particles that are being drawn without rays; set after the world is built
    INSTANCE_MESH = 16,       // not among the world's `flags`
};

// A canonical shape, within 1 of the origin on each axis, and the way into its space. A flat one's y is distance.
typedef struct {
    Ball bound;
    Primitive kind;
    uint32_t material, flags;
    bool one_sided; // a mesh whose triangles have no backs, but for shadows
    float opacity;
    int32_t group;    // of those that fade as one; 0 where it does not fade
    float ray_offset; // how far rounding may put a hit from the surface, wherever the ray came from
    float inner, exponents[2];
    Transform to_local;
    Float3 half, offset; // a local point times `half` plus `offset` is in the object's own space
    const Geometry *geometry;
    union {
        const Mesh *mesh;
        const float (*colors)[3];
        const Capsule *capsules;
    };
} Instance;

// With s the place on the picture (y from -1 to 1) and l that on the unit lens, a ray leaves
// s * spot + l * lens_shift in the direction (s * slope - l * lens_tilt, -1).
typedef struct {
    float spot, slope, lens_shift, lens_tilt;
} Optics;

// Starts zeroed, and keeps its memory from one scene to the next.
typedef struct World {
    Affine from_world;
    double unit; // in the scene's units
    Optics optics;
    Sky sky;
    Surroundings surroundings;
    Proxies proxies; // where there is soft light to be shaded
    WorldMaterial matte_white;
    Float3 ambient;
    float occlusion_distance; // 0 for none
    float min_weight;         // a ray that counts for less is not followed
    float min_deep_weight;    // the same after the first mirror or glass, where branches multiply
    float masking;            // and there, times the light that the sample has found so far, which would hide it
    float gain, ray_budget;   // the exposure, and what the quality multiplies counts of rays by
    bool converges;           // the count of samples is stated, so nothing may be shared or biased
    unsigned shared_signals;  // a bit for each
    int shared_layers;
    int depth, indirect;
    unsigned flags; // all that any instance has
    bool fancy, has_meshes, has_patterns, has_fades, has_soft_light;
    bool all_simple; // of the materials
    bool simple; // its lights are hard and nothing fades, so `simple` materials on spheres and planes have a quick way

    LIST(Instance) instances; // after batching: the scene's solids, then each particle set's balls and its capsules
    LIST(WorldMaterial) materials;
    LIST(WorldLight) lights;

    // Indices of instances, by how they are found. The two hierarchies' `order` holds such indices too.
    LIST(uint32_t) planes, spheres, others; // `spheres` are round, and have no flags
    Bvh sphere_bvh, other_bvh;

    LIST(Ball) sphere_balls;
    LIST(Aabb) boxes; // of the `others`
    GeometryCache geometries;
    Batcher batcher;
    bool unbatched; // set by the caller where each of the scene's solids must have an instance
} World;

// `aspect` is the picture's width over its height. The world borrows from the scene, and lasts as long as it.
bool world_build(World *world, const Scene *scene, double aspect, Pool *pool, Report *report);
void world_free(World *world);

// From an instance's canonical space to the world's; false for one that has none.
bool instance_to_world(const Instance *instance, Affine *to_world);

// The box round a bounded instance.
Aabb instance_box(const Instance *instance);

static inline const ShapeTraits *traits_of(const Instance *instance) {
#define AS_TRAITS(NAME, name, ...) [PRIMITIVE_##NAME] = {__VA_ARGS__},
    static const ShapeTraits traits[] = {PRIMITIVES(AS_TRAITS)};
#undef AS_TRAITS
    return &traits[instance->kind];
}

static inline bool is_flat_instance(const Instance *instance) {
    return traits_of(instance)->flat;
}

// Capsules are lines that are drawn, and not matter.
static inline bool instance_has_volume(const Instance *instance) {
    return instance->kind != PRIMITIVE_NONE && instance->kind != PRIMITIVE_CAPSULES && !is_flat_instance(instance);
}
