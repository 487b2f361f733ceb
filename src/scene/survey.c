#include "scene/survey.h"

#include <stdlib.h>

enum {
    BUDGET = 100000,  // instances posed, which keeps a preview quick
    FEWEST_TIMES = 4, // for each moving instance
    MOST_TIMES = 4096,
    MOST_PARTICLES_TIMES = 128 // their extents cost far more to measure
};

typedef struct {
    const Animation *animation;
    Survey *survey;
    double sightings, radius_sum, radius_count; // of the actor in hand
    Report *report;
} Surveyor;

static Hull hull_of(const Solid *solid) {
    if (solid->shape == SHAPE_SUPERQUADRIC && solid->exponents[0] >= 1)
        return solid->exponents[1] >= 1 ? HULL_BALL : HULL_DRUM;
    if (solid->shape == SHAPE_CYLINDER || solid->shape == SHAPE_DISC)
        return HULL_DRUM;
    return solid->shape == SHAPE_SPHERE ? HULL_BALL : (solid->shape == SHAPE_CONE ? HULL_CONE : HULL_BOX);
}

static Extent solid_extent(const ObjectSpec *spec, const Affine *to_world, Sampler *sampler) {
    if (spec->shape == SHAPE_MESH)
        return extent_of_box(to_world, spec->mesh->bounds);
    Solid solid;
    sample_sizes(spec, sampler, &solid);
    if (spec->shape == SHAPE_PLANE || spec->shape == SHAPE_DISC)
        solid.half.y = 0;
    return extent_of_hull(hull_of(&solid), to_world, vec3(0, 0, 0), solid.half);
}

// The data's bounds allow for its own radii, but not for larger ones that the file asks for.
static Extent particles_extent(const ParticlesSpec *spec, const Affine *to_world, Sampler *sampler, double *radius) {
    const ParticleFacts *facts = particles_facts(spec->data);
    double own = spec->radius.given ? sample_amount(sampler, &spec->radius) : facts->radius;
    own *= sample_amount(sampler, &spec->radius_scale);
    Extent extent = extent_of_box(to_world, facts->bounds);
    extent.particles = facts->outline_count ? facts : NULL;
    extent.padding = fmax(own - facts->radius, 0) * affine_scale(to_world);
    *radius = own * affine_scale(to_world);
    return extent;
}

static bool is_bounded(const ObjectSpec *spec) {
    if (spec->shape == SHAPE_PARTICLES)
        return !bounds_empty(particles_facts(spec->particles->data)->bounds);
    if (spec->shape == SHAPE_GROUP)
        return spec->trail.given;
    return spec->shape == SHAPE_MESH ? !bounds_empty(spec->mesh->bounds)
                                     : spec->shape != SHAPE_PLANE || spec->size.given;
}

static bool moves(const Actor *actor) {
    const ParticlesSpec *particles = actor->spec->shape == SHAPE_PARTICLES ? actor->spec->particles : NULL;
    unsigned sizes = particles ? value_varies(&particles->radius) | value_varies(&particles->radius_scale) : 0;
    return actor->travels || (actor->size_varies | sizes) & VARIES_WITH_TIME;
}

static bool survey_instance(Surveyor *surveyor, const Actor *actor, size_t instance, double seconds) {
    const Animation *animation = surveyor->animation;
    const ObjectSpec *spec = actor->spec;
    Report quiet = {0};
    Sampler sampler = sampler_at(&animation->clock, seconds, &quiet);
    Vec3 target = moves(actor) ? sample_target(animation, &sampler) : vec3(0, 0, 0);
    Placement placement = locate(actor, instance, &sampler);
    Extent extent = {.to_world.origin = placement.to_world.origin};
    double radius = 0, count = 1;
    if (spec->shape == SHAPE_PARTICLES) {
        extent = particles_extent(spec->particles, &placement.to_world, &sampler, &radius);
        count = (double)particles_facts(spec->particles->data)->most_particles;
    } else if (spec->shape != SHAPE_GROUP) {
        extent = solid_extent(spec, &placement.to_world, &sampler);
        radius = extent_radius(&extent);
    }
    if (sampler.failed || !placement.visible || !isfinite(radius) || (radius == 0 && actor_is_solid(actor)))
        return true;
    extent_grow_bounds(&extent, &surveyor->survey->bounds);
    surveyor->sightings++;
    surveyor->radius_sum += radius * count;
    surveyor->radius_count += radius > 0 ? count : 0;
    extent.to_world.origin = vec_sub(extent.to_world.origin, target);
    return extents_add(moves(actor) ? &surveyor->survey->moving : &surveyor->survey->still, &extent, surveyor->report);
}

// Where frames are left out, a brief excursion could be missed; but it has a key.
static bool survey_key_times(Surveyor *surveyor, const Actor *actor, size_t instance, size_t most) {
    double span = clock_span(&surveyor->animation->clock);
    for (const Actor *mover = actor; mover; mover = mover->parent) {
        const ObjectSpec *spec = mover->spec;
        const Value *values[] = {&spec->position, &spec->orbit.distance, &spec->scale, &spec->radius, &spec->visible};
        for (size_t v = 0; v < COUNT_OF(values); v++) {
            size_t keys = values[v]->track ? track_key_count(values[v]->track) : 0;
            for (size_t key = 0; key < keys; key += 1 + keys / most) {
                double seconds = track_key_time(values[v]->track, key);
                if (seconds > 0 && seconds < span && !survey_instance(surveyor, actor, instance, seconds))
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
    double most = actor->spec->shape == SHAPE_PARTICLES ? MOST_PARTICLES_TIMES : MOST_TIMES;
    return (int64_t)fmin(clamp(allowance / (double)actor->count, FEWEST_TIMES, most), (double)clock->frames);
}

static bool survey_actor(Surveyor *surveyor, const Actor *actor, double allowance) {
    const Clock *clock = &surveyor->animation->clock;
    int64_t times = count_times(clock, actor, allowance);
    bool skips = moves(actor) && times < clock->frames;
    surveyor->survey->thorough &= !skips;
    for (size_t instance = 0; instance < actor->count; instance++) {
        for (int64_t i = 0; i < times; i++)
            if (!survey_instance(surveyor, actor, instance, spread_frame_time(clock, i, times, instance)))
                return false;
        if (skips && !survey_key_times(surveyor, actor, instance, (size_t)times))
            return false;
    }
    return true;
}

bool survey_movie(const Animation *animation, Survey *survey, Report *report) {
    const Actor *actors = animation->staging->actors, *end = actors + animation->staging->actor_count;
    *survey = (Survey){.thorough = true, .bounds = BOUNDS_EMPTY};
    Surveyor surveyor = {.animation = animation, .survey = survey, .report = report};
    double movers = 0, radius_sum = 0, radius_count = 0;
    for (const Actor *actor = actors; actor < end; actor++)
        movers += is_bounded(actor->spec) && moves(actor);
    for (const Actor *actor = actors; actor < end; actor++) {
        surveyor.sightings = surveyor.radius_sum = surveyor.radius_count = 0;
        if (is_bounded(actor->spec) && !survey_actor(&surveyor, actor, BUDGET / fmax(movers, 1)))
            return false;
        // Each instance counts once, however often it was seen.
        double weight = (double)actor->count / fmax(surveyor.sightings, 1);
        radius_sum += surveyor.radius_sum * weight;
        radius_count += surveyor.radius_count * weight;
    }
    survey->typical_radius = radius_count > 0 ? radius_sum / radius_count : 0;
    return true;
}

void survey_free(Survey *survey) {
    free(survey->still.items);
    free(survey->moving.items);
}
