// What animation_finish works out once, so that a frame can depend on its time alone.
#pragma once

#include "animation/object_type.h"

// An object with all its instances: its own copies, within each instance of its parent.
typedef struct Actor {
    const ObjectSpec *spec;
    const ObjectType *type;
    const struct Actor *parent; // or NULL
    size_t descendants;         // the actors that follow it and lie within it
    size_t count;               // of instances
    size_t n;                   // as formulas see it; an instance's i is its index modulo this
    double last;                // a particles object's last snapshot
    size_t particles_index;     // and its place among the particles objects

    // Sets of Varies: of scale, spin, rotation and pivot; of the shape's own sizes; and of the material.
    unsigned turn_varies, size_varies, material_varies;
    bool travels;       // its transform or visibility changes with time, or an ancestor's does
    bool fades_by_copy; // its instances may differ in opacity

    // Where its instances start in a poser's arrays. There are n materials where they vary with the copy, else one.
    size_t first_placement, first_solid, first_material;
    bool owns_material; // else an earlier actor poses it

    // An assembly's parts, and where those of its instances start.
    PartCounts parts;
    size_t first_part_material, first_particle_set;
} Actor;

typedef LIST(const Actor *) Actors;

// The camera's up at even steps through the movie, where it cannot simply be upright. See overhead.c.
typedef struct {
    Vec3 up;
    bool carried; // else it is upright here
} CarriedUp;

typedef struct CompiledScene {
    size_t actor_count;
    Actor *actors; // each before its children
    size_t placement_count, solid_count, material_count;
    size_t assembled_set_count; // the particle sets of assemblies
    size_t tag_count, piece_count;
    Actors changing; // those whose solids or materials change with time
    Actors particles, trailed, assembled;

    Vec3 middle;               // the camera's target, where it is automatic
    double distance;           // the camera's, where it is automatic
    double occlusion_distance; // the file's, or the default
    double line_radius;        // for the trail of an object that has no size

    size_t carried_steps; // 0, or one less than the length of `carried`
    CarriedUp *carried;
} CompiledScene;

static inline bool actor_is_primitive(const Actor *actor) {
    return actor->type->size != NULL;
}

// For each instance. They lie together in a poser's array, from `first_solid` on.
static inline size_t actor_solid_count(const Actor *actor) {
    return actor_is_primitive(actor) ? 1 : actor->parts.solids;
}

static inline size_t assembly_count(const Actor *actor) {
    return actor->size_varies & VARIES_WITH_COPY ? actor->n : 1;
}

// Makes formulas see one of the actor's instances.
static inline void evaluator_choose(Evaluator *evaluator, const Actor *actor, size_t instance) {
    evaluator->moment.variables[VARIABLE_I] = (double)((uint32_t)instance % (uint32_t)actor->n);
    evaluator->moment.variables[VARIABLE_N] = (double)actor->n;
    evaluator->moment.variables[VARIABLE_LAST] = actor->last;
}

static inline size_t parent_instance(const Actor *actor, size_t instance) {
    return (uint32_t)instance / (uint32_t)actor->spec->copies;
}

static inline size_t material_index(const Actor *actor, size_t instance) {
    return actor->first_material + (actor->material_varies & VARIES_WITH_COPY ? instance % actor->n : 0);
}

// In a loop, the time before the first frame is that before the end.
static inline double wrap_past(const Clock *clock, double seconds) {
    double span = clock_span(clock);
    return clock->loop && seconds < 0 ? seconds - span * floor(seconds / span) : seconds;
}

// Once the actors are listed. Only after it is it known what a formula varies with.
bool compile_links(Animation *animation, Report *report);

// These fill in the rest, once the actors are listed and linked. Errors at some time are left for posing to report.
bool compile_framing(const Animation *animation, CompiledScene *compiled, Report *report);
bool compile_overhead_passes(const Animation *animation, CompiledScene *compiled, Report *report);

// Last of all.
void warn_of_enclosed_lights(const Animation *animation, Report *report);
