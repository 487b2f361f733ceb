#include "scene/survey.h"

#include <stdlib.h>

enum {
    BUDGET = 100000,  // instances posed, which keeps a preview quick
    FEWEST_TIMES = 4, // for each moving instance, whatever the budget
    MOST_TIMES = 4096,
    MOST_PARTICLES_TIMES = 128, // their extents cost far more to measure
    GRID = 16                   // columns on a side, for simplifying
};

typedef struct {
    const Animation *animation;
    Survey *survey;
    double radius_sum, radius_count;
    Report *report;
} Surveyor;

// How far particles reach from the middle of their box, given how far each of its half sides does.
static double particles_reach(const ParticleFacts *facts, Vec3 sides) {
    Vec3 half = vec_scale(vec_sub(facts->bounds.high, facts->bounds.low), 0.5), middle = bounds_middle(facts->bounds);
    Vec3 direction = vec3(sides.x / half.x, sides.y / half.y, sides.z / half.z);
    double farthest = 0;
    for (size_t i = 0; i < facts->outline_count; i++) {
        double reach = vec_dot(vec_sub(facts->outline[i], middle), direction);
        farthest = reach > farthest ? reach : farthest;
    }
    return farthest + facts->outline_radius * vec_length(direction);
}

double extent_reach(const Extent *extent, Vec3 from, Vec3 direction) {
    const Affine *m = &extent->to_world;
    double x = vec_dot(m->x, direction), y = vec_dot(m->y, direction), z = vec_dot(m->z, direction);
    double middle = vec_dot(vec_sub(m->origin, from), direction) + extent->padding;
    if (extent->particles)
        return middle + fmin(fabs(x) + fabs(y) + fabs(z), particles_reach(extent->particles, vec3(x, y, z)));
    if (extent->outline == OUTLINE_BOX)
        return middle + fabs(x) + fabs(y) + fabs(z);
    if (extent->outline == OUTLINE_BALL)
        return middle + sqrt(x * x + y * y + z * z);
    double rim = sqrt(x * x + z * z);
    return middle + (extent->outline == OUTLINE_DRUM ? rim + fabs(y) : fmax(y, rim - y));
}

// Of a ball about its origin that holds it.
static double extent_radius(const Extent *extent) {
    const Affine *m = &extent->to_world;
    double x = vec_dot(m->x, m->x), y = vec_dot(m->y, m->y), z = vec_dot(m->z, m->z);
    double shear = fabs(vec_dot(m->x, m->y)) + fabs(vec_dot(m->y, m->z)) + fabs(vec_dot(m->z, m->x));
    double longest = x > y && x > z ? x : (y > z ? y : z);
    return sqrt(extent->outline == OUTLINE_BALL ? longest + shear : x + y + z + 2 * shear);
}

// bounds_join, without the calls to fmin and fmax.
static void grow(Bounds *bounds, Vec3 low, Vec3 high) {
    Vec3 *l = &bounds->low, *h = &bounds->high;
    *l = vec3(low.x < l->x ? low.x : l->x, low.y < l->y ? low.y : l->y, low.z < l->z ? low.z : l->z);
    *h = vec3(high.x > h->x ? high.x : h->x, high.y > h->y ? high.y : h->y, high.z > h->z ? high.z : h->z);
}

static Vec3 reach_on_axes(const Extent *extent, double sign) {
    Vec3 origin = {0};
    return vec3(sign * extent_reach(extent, origin, vec3(sign, 0, 0)),
                sign * extent_reach(extent, origin, vec3(0, sign, 0)),
                sign * extent_reach(extent, origin, vec3(0, 0, sign)));
}

static Extent place_outline(Outline outline, const Affine *to_world, Vec3 middle, Vec3 half) {
    return (Extent){.outline = outline,
                    .to_world = {vec_scale(to_world->x, half.x), vec_scale(to_world->y, half.y),
                                 vec_scale(to_world->z, half.z), affine_point(to_world, middle)}};
}

static Extent place_box(const Affine *to_world, Bounds box) {
    return place_outline(OUTLINE_BOX, to_world, bounds_middle(box), vec_scale(vec_sub(box.high, box.low), 0.5));
}

static Outline outline_of(const Solid *solid) {
    if (solid->shape == SHAPE_SUPERQUADRIC && solid->exponents[0] >= 1)
        return solid->exponents[1] >= 1 ? OUTLINE_BALL : OUTLINE_DRUM;
    if (solid->shape == SHAPE_CYLINDER || solid->shape == SHAPE_DISC)
        return OUTLINE_DRUM;
    return solid->shape == SHAPE_SPHERE ? OUTLINE_BALL : (solid->shape == SHAPE_CONE ? OUTLINE_CONE : OUTLINE_BOX);
}

static Extent solid_extent(const ObjectSpec *spec, const Affine *to_world, Sampler *sampler) {
    if (spec->shape == SHAPE_MESH)
        return place_box(to_world, spec->mesh->bounds);
    Solid solid;
    sample_sizes(spec, sampler, &solid);
    if (spec->shape == SHAPE_PLANE || spec->shape == SHAPE_DISC)
        solid.half.y = 0;
    return place_outline(outline_of(&solid), to_world, vec3(0, 0, 0), solid.half);
}

// The data's bounds allow for its own radii, but not for larger ones that the file asks for.
static Extent particles_extent(const ParticlesSpec *spec, const Affine *to_world, Sampler *sampler, double *radius) {
    const ParticleFacts *facts = particles_facts(spec->data);
    double own = spec->radius.given ? sample_amount(sampler, &spec->radius) : facts->radius;
    own *= sample_amount(sampler, &spec->radius_scale);
    Extent extent = place_box(to_world, facts->bounds);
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
    grow(&surveyor->survey->bounds, reach_on_axes(&extent, -1), reach_on_axes(&extent, 1));
    surveyor->radius_sum += radius * count;
    surveyor->radius_count += radius > 0 ? count : 0;
    extent.to_world.origin = vec_sub(extent.to_world.origin, target);
    return list_push(moves(actor) ? &surveyor->survey->moving : &surveyor->survey->still, extent, surveyor->report);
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

static bool survey_actor(Surveyor *surveyor, const Actor *actor, double allowance) {
    const Clock *clock = &surveyor->animation->clock;
    double most = actor->spec->shape == SHAPE_PARTICLES ? MOST_PARTICLES_TIMES : MOST_TIMES;
    int64_t times = 1;
    if (moves(actor))
        times = (int64_t)fmin(clamp(allowance / (double)actor->count, FEWEST_TIMES, most), (double)clock->frames);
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
        size_t before = survey->still.count + survey->moving.count;
        surveyor.radius_sum = surveyor.radius_count = 0;
        if (is_bounded(actor->spec) && !survey_actor(&surveyor, actor, BUDGET / fmax(movers, 1)))
            return false;
        // Each instance counts once, however often it was seen.
        double weight = (double)actor->count / fmax((double)(survey->still.count + survey->moving.count - before), 1);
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

static size_t grid_step(double value, double low, double high) {
    return high > low ? (size_t)clamp((value - low) / (high - low) * GRID, 0, GRID - 1) : 0;
}

// The grid lies across x and z; a column's extents become the box of their origins, padded by their largest radius.
bool extents_simplify(Extents *extents, Report *report) {
    struct {
        Bounds origins;
        double radius;
    } columns[GRID * GRID];
    if (extents->count <= 2 * COUNT_OF(columns))
        return true;
    Bounds all = BOUNDS_EMPTY;
    for (size_t i = 0; i < extents->count; i++)
        grow(&all, extents->items[i].to_world.origin, extents->items[i].to_world.origin);
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        columns[i].origins = BOUNDS_EMPTY;
        columns[i].radius = 0;
    }
    double small = vec_length(vec_sub(all.high, all.low)) / GRID;
    size_t kept = 0;
    for (size_t i = 0; i < extents->count; i++) {
        const Extent *extent = &extents->items[i];
        Vec3 origin = extent->to_world.origin;
        double radius = extent_radius(extent) + extent->padding;
        size_t column = GRID * grid_step(origin.x, all.low.x, all.high.x) + grid_step(origin.z, all.low.z, all.high.z);
        if (radius > small && kept < 8 * COUNT_OF(columns)) {
            extents->items[kept++] = *extent;
            continue;
        }
        grow(&columns[column].origins, origin, origin);
        columns[column].radius = fmax(columns[column].radius, radius);
    }
    extents->count = kept;
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        if (bounds_empty(columns[i].origins))
            continue;
        Extent merged = place_box(&AFFINE_IDENTITY, columns[i].origins);
        merged.padding = columns[i].radius;
        if (!list_push(extents, merged, report))
            return false;
    }
    return true;
}
