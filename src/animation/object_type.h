// What the animation needs to know of a kind of object. Each kind in spec/kinds.h has its ObjectType in shapes/.
#pragma once

#include "animation/animation.h"
#include "animation/evaluator.h"
#include "animation/extent.h"
#include "base/pool.h"

// The room that one instance takes.
typedef struct {
    Extent extent;
    double radius, count; // of the things that it is made of: one, unless they are particles
} Bulk;

// How many parts an assembly has, all through the movie.
typedef struct {
    size_t solids, materials, particle_sets, tags;
    size_t pieces; // the fewest capsules or triangles that building one makes
} PartCounts;

// A few letters that stand at a point of an object.
typedef struct {
    const char *text; // or NULL
    Vec3 at;
} Tag;

// As a part's material: the object's. Any other number counts through the assembly's own materials.
#define OBJECTS_MATERIAL UINT32_MAX

// An object's parts, in its own space; the poser places them for each instance. Copies that are alike share one
// assembly. It starts zeroed and stays as the last build left it. A solid whose `to_world` is all zeros is hidden.
typedef struct {
    Solid *solids;
    Material *materials;
    ParticleSet *particle_sets;
    Tag *tags;
    void *state; // the type's own, such as the memory of its meshes and capsules

    // For a type that suits the picture, the poser fills in a ball that holds it, and the least length that a pixel
    // covers on it, which may be 0 or infinite.
    Vec3 middle;
    double radius, pixel;
} Assembly;

typedef struct {
    const ObjectSpec *spec;
    const Material *material; // the object's, now
    Pool *pool;               // or NULL
    size_t assembly_count;    // of the object, which share any budget
} BuildContext;

// Functions that are given an evaluator read the copy that it has chosen, and leave any failure in it.
typedef struct {
    // A set of Varies: of the kind's own keys, and of the material too if `build` reads that. NULL for none.
    unsigned (*varies)(const ObjectSpec *spec);

    // Whether the camera should frame it; NULL for always.
    bool (*is_bounded)(const ObjectSpec *spec);

    // What a camera or light that names it looks at, in its own space; NULL for its origin.
    Vec3 (*middle)(const ObjectSpec *spec);

    // A primitive is one solid with the object's material, and needs no more than this. The solid comes with a
    // `half` of 1.
    void (*size)(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid);

    // Every other kind says what room it takes: false where it takes none now.
    bool (*measure)(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk);
    bool slow_to_measure; // so it is measured at fewer times

    // An assembly is built once, and again for each pose if it varies with time. `release` frees a state that is
    // not NULL.
    PartCounts (*count_parts)(const ObjectSpec *spec);
    void (*build)(const BuildContext *context, Evaluator *evaluator, Assembly *assembly);
    void (*release)(void *state);
    bool suits_picture; // so it is also built again when the camera comes much nearer, or leaves
} ObjectType;

#define AS_DECLARATION(KIND, name) extern const ObjectType KIND##_OBJECT;
OBJECT_KINDS(AS_DECLARATION)
#undef AS_DECLARATION

const ObjectType *object_type(const ObjectSpec *spec);

// For a primitive. The solid is yet to be placed and given its material.
void evaluate_solid(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid);

// For any kind.
bool measure_object(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk);

// Fills in the bulk of a single thing; false where it has no size.
bool bulk_of_extent(Extent extent, Bulk *bulk);

// Half the sides of the box round a solid, in its own space.
Vec3 solid_half_sides(const Solid *solid);
