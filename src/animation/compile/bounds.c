#include "animation/compile/bounds.h"

#include <stdlib.h>

enum {
    BUDGET = 100000, // instances posed, which keeps a preview quick
    MIN_TIMES = 4,   // for each moving instance
    MAX_TIMES = 4096,
    MAX_SLOW_TIMES = 128 // for what is slow to measure
};

typedef struct {
    const Animation *animation;
    MovieBounds *space;
    double sightings, radius_sum, radius_count; // of the actor in hand
    Report *report;
} Bounder;

static bool is_bounded(const Actor *actor) {
    return !actor->type->is_bounded || actor->type->is_bounded(actor->spec);
}

static bool moves(const Actor *actor) {
    return actor->travels || actor->size_varies & VARIES_WITH_TIME;
}

static bool bound_instance(Bounder *bounder, const Actor *actor, size_t instance, double seconds) {
    const Animation *animation = bounder->animation;
    Report quiet = {0};
    Evaluator evaluator = evaluator_at(&animation->clock, seconds, &quiet);
    Vec3 target = moves(actor) ? evaluate_target(animation, &evaluator) : vec3(0, 0, 0);
    Placement placement = locate(actor, instance, &evaluator);
    Bulk bulk;
    if (!placement.visible || !measure_object(actor->spec, &placement.to_world, &evaluator, &bulk) ||
        evaluator.failed || !isfinite(bulk.radius))
        return true;
    extent_grow_bounds(&bulk.extent, &bounder->space->bounds);
    bounder->sightings++;
    bounder->radius_sum += bulk.radius * bulk.count;
    bounder->radius_count += bulk.radius > 0 ? bulk.count : 0;
    bulk.extent.to_world.origin = vec_sub(bulk.extent.to_world.origin, target);
    return extents_add(moves(actor) ? &bounder->space->moving : &bounder->space->still, &bulk.extent, bounder->report);
}

// Where frames are left out, a brief excursion could be missed; but it has a key.
static bool bound_key_times(Bounder *bounder, const Actor *actor, size_t instance, size_t most) {
    double span = clock_span(&bounder->animation->clock);
    for (const Actor *mover = actor; mover; mover = mover->parent) {
        const ObjectSpec *spec = mover->spec;
        const Value *values[] = {&spec->position, &spec->orbit->distance, &spec->turn->scale, &spec->radius,
                                 &spec->visibility->visible};
        for (size_t v = 0; v < COUNT_OF(values); v++) {
            size_t keys = values[v]->track ? track_key_count(values[v]->track) : 0;
            for (size_t key = 0; key < keys; key += 1 + keys / most) {
                double seconds = track_key_time(values[v]->track, key);
                if (seconds > 0 && seconds < span && !bound_instance(bounder, actor, instance, seconds))
                    return false;
            }
        }
    }
    return true;
}

// In a vast crowd each is seen once, at a time of its own, and together they show the whole movie.
static int64_t count_times(const Clock *clock, const Actor *actor, double allowance) {
    if (!moves(actor) || actor->count > BUDGET)
        return 1;
    double most = actor->type->slow_to_measure ? MAX_SLOW_TIMES : MAX_TIMES;
    return (int64_t)fmin(clamp(allowance / (double)actor->count, MIN_TIMES, most), (double)clock->frames);
}

static bool bound_actor(Bounder *bounder, const Actor *actor, double allowance) {
    const Clock *clock = &bounder->animation->clock;
    int64_t times = count_times(clock, actor, allowance);
    bool skips = moves(actor) && times < clock->frames;
    bounder->space->thorough &= !skips;
    for (size_t instance = 0; instance < actor->count; instance++) {
        for (int64_t i = 0; i < times; i++)
            if (!bound_instance(bounder, actor, instance, spread_frame_time(clock, i, times, instance)))
                return false;
        if (skips && !bound_key_times(bounder, actor, instance, (size_t)times))
            return false;
    }
    return true;
}

bool movie_bounds_find(const Animation *animation, MovieBounds *space, Report *report) {
    const Actor *actors = animation->compiled->actors, *end = actors + animation->compiled->actor_count;
    *space = (MovieBounds){.thorough = true, .bounds = BOUNDS_EMPTY};
    Bounder bounder = {.animation = animation, .space = space, .report = report};
    double movers = 0, radius_sum = 0, radius_count = 0;
    for (const Actor *actor = actors; actor < end; actor++)
        movers += is_bounded(actor) && moves(actor);
    for (const Actor *actor = actors; actor < end; actor++) {
        bounder.sightings = bounder.radius_sum = bounder.radius_count = 0;
        if (is_bounded(actor) && !bound_actor(&bounder, actor, BUDGET / fmax(movers, 1)))
            return false;
        // Each instance counts once, however often it was seen.
        double weight = (double)actor->count / fmax(bounder.sightings, 1);
        radius_sum += bounder.radius_sum * weight;
        radius_count += bounder.radius_count * weight;
    }
    space->typical_radius = radius_count > 0 ? radius_sum / radius_count : 0;
    return true;
}

void movie_bounds_free(MovieBounds *space) {
    free(space->still.items);
    free(space->moving.items);
}
