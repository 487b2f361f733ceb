// The trails of one actor's instances, as capsules that taper with age.
//
// A trail's corners lie at fixed times, not at fixed ages, so its shape does not wriggle as it moves on; and a corner,
// once found, is kept for the frames that follow.
#include "animation/pose/poser.h"

// Steps in one trail, and in all the trails of an animation.
enum { FEWEST_STEPS = 48, MOST_STEPS = 2048, STEPS_A_FRAME = 3, ALL_STEPS = 1000000 };

static const double THICKNESS = 0.3; // as a part of the object's own radius
static const double JUMP = 8;        // a step this many times as fast as both its neighbours is a jump, and not drawn

typedef struct {
    Vec3 position;
    double age; // 0 at the head, 1 at the tail
    bool visible;
} Point;

struct Trail {
    const Actor *actor;
    double length, step; // seconds
    size_t slots;        // corners kept for each instance, by their number modulo this
    double *numbers;     // of the corner in each slot
    Point *corners;      // all instances' for one slot, then for the next
    Point *points;       // of one instance, from head to tail
    Capsule *capsules;
};

static double choose_step(const Animation *animation, double length) {
    const Clock *clock = &animation->clock;
    double instances = 0;
    for (size_t i = 0; i < animation->compiled->trailed.count; i++)
        instances += (double)animation->compiled->trailed.items[i]->count;
    double frames = clock_frame_at(clock, length);
    double steps = fmin(fmax(STEPS_A_FRAME * frames, FEWEST_STEPS), clamp(ALL_STEPS / instances, 1, MOST_STEPS));
    // A loop holds a whole number of steps, so that the corners are the same each time round.
    double period = clock->loop ? clock_span(clock) : clock_frame_time(clock, 1), step = length / steps;
    return step < period ? period / floor(period / step) : step;
}

Trail *trail_create(const Actor *actor, Poser *poser, Report *report) {
    Arena *arena = &poser->arena;
    const Clock *clock = &poser->animation->clock;
    Trail trail = {.actor = actor, .length = clock_seconds(clock, actor->spec->trail.length)};
    // Anything shorter is lost in the rounding of a time, and anything longer is no less tapered.
    trail.length = clamp(trail.length, 1e-6 * clock_frame_time(clock, 1), 1e6 * clock_frame_time(clock, clock->frames));
    trail.step = choose_step(poser->animation, trail.length);
    trail.slots = (size_t)(trail.length / trail.step) + 2;
    trail.numbers = arena_allocate(arena, trail.slots, sizeof(double), report);
    trail.corners = arena_allocate(arena, trail.slots * actor->count, sizeof(Point), report);
    trail.points = arena_allocate(arena, trail.slots + 2, sizeof(Point), report);
    trail.capsules = arena_allocate(arena, (trail.slots + 1) * actor->count, sizeof(Capsule), report);
    if (!trail.numbers || !trail.corners || !trail.points || !trail.capsules)
        return NULL;
    for (size_t i = 0; i < trail.slots; i++)
        trail.numbers[i] = NAN;
    return arena_copy(arena, &trail, 1, sizeof trail, report);
}

// A place that cannot be computed leaves a gap: it is an error only at a time that is shown.
static Point find_point(const Clock *clock, const Actor *actor, size_t instance, double seconds) {
    Report quiet = {0};
    Evaluator evaluator = evaluator_at(clock, wrap_past(clock, seconds), &quiet);
    Placement placement = locate(actor, instance, &evaluator);
    return (Point){.position = placement.to_world.origin, .visible = placement.visible && !evaluator.failed};
}

static const Point *find_corners(Trail *trail, const Clock *clock, double number) {
    double slots = (double)trail->slots;
    size_t slot = (size_t)clamp(number - slots * floor(number / slots), 0, slots - 1);
    Point *corners = &trail->corners[slot * trail->actor->count];
    if (trail->numbers[slot] != number)
        for (size_t instance = 0; instance < trail->actor->count; instance++)
            corners[instance] = find_point(clock, trail->actor, instance, number * trail->step);
    trail->numbers[slot] = number;
    return corners;
}

// Fills `points`, and returns how many there are. Corners too near an end would make capsules with no direction.
static size_t trace_back(Trail *trail, const Poser *poser, size_t instance, double now) {
    const Clock *clock = &poser->animation->clock;
    const Placement *head = &poser->placements[trail->actor->first_placement + instance];
    double oldest = clock->loop ? now - trail->length : fmin(fmax(now - trail->length, 0), now);
    double newest = ceil(now / trail->step - 0.01) - 1, last = floor(oldest / trail->step + 0.01) + 1;
    size_t count = 0;
    trail->points[count++] = (Point){head->to_world.origin, 0, head->visible};
    for (size_t i = 0; i < trail->slots && newest - (double)i >= last; i++) {
        double number = newest - (double)i;
        trail->points[count] = find_corners(trail, clock, number)[instance];
        trail->points[count++].age = (now - number * trail->step) / trail->length;
    }
    trail->points[count] = find_point(clock, trail->actor, instance, oldest);
    trail->points[count].age = (now - oldest) / trail->length;
    return oldest < now ? count + 1 : 1;
}

static double speed_after(const Point *point) {
    return vec_length(vec_sub(point[1].position, point[0].position)) / (point[1].age - point[0].age);
}

static bool is_drawn(const Point *points, size_t count, size_t i) {
    if (!points[i].visible || !points[i + 1].visible)
        return false;
    double speed = speed_after(&points[i]);
    double before = i > 0 ? speed_after(&points[i - 1]) : 0, after = i + 2 < count ? speed_after(&points[i + 1]) : 0;
    return speed > 0 && (count == 2 || speed <= JUMP * (before > after ? before : after));
}

static double evaluate_radius(const Actor *actor, size_t instance, const Poser *poser, Evaluator *evaluator) {
    const Value *given = &actor->spec->trail.radius;
    if (given->given) {
        const Actor *parent = actor->parent;
        const Placement *outer =
            parent ? &poser->placements[parent->first_placement + parent_instance(actor, instance)] : NULL;
        return evaluate_amount(evaluator, given) * (outer ? affine_scale(&outer->to_world) : 1);
    }
    if (!actor_is_primitive(actor))
        return poser->compiled->line_radius;
    Vec3 half = solid_half_sides(&poser->solids[actor->first_solid + instance]);
    double middling = fmax(fmin(half.x, half.y), fmin(fmax(half.x, half.y), half.z));
    return THICKNESS * middling * affine_scale(&poser->placements[actor->first_placement + instance].to_world);
}

// What glows leaves a trail of its glow.
static Vec3 evaluate_color(const Actor *actor, size_t instance, const Poser *poser, Evaluator *evaluator) {
    if (actor->spec->trail.color.given)
        return evaluate_amounts(evaluator, &actor->spec->trail.color);
    const Material *material = &poser->materials[material_index(actor, instance)];
    Vec3 glow = material->emission;
    double brightest = fmax(glow.x, fmax(glow.y, glow.z));
    return brightest > 0.5 ? vec_scale(glow, 1 / fmax(brightest, 1)) : material->color;
}

static Ball ball_at(const Point *point, const Affine *to_world, double radius) {
    double scale = 1 / to_world->x.x;
    Vec3 offset = vec_scale(vec_sub(point->position, to_world->origin), scale);
    double far = 1e30; // within a float's range
    return (Ball){(float)clamp(offset.x, -far, far), (float)clamp(offset.y, -far, far),
                  (float)clamp(offset.z, -far, far), (float)clamp(radius * scale * (1 - point->age), 0, far)};
}

ParticleSet trail_pose(Trail *trail, const Poser *poser, Evaluator *evaluator) {
    const Actor *actor = trail->actor;
    ParticleSet particle_set = {.to_world = AFFINE_IDENTITY,
                                .material = (uint32_t)poser->compiled->material_count,
                                .capsules = trail->capsules};
    for (size_t instance = 0; instance < actor->count; instance++) {
        evaluator_choose(evaluator, actor, instance);
        double radius = evaluate_radius(actor, instance, poser, evaluator);
        Vec3 color = evaluate_color(actor, instance, poser, evaluator);
        size_t count = radius > 0 ? trace_back(trail, poser, instance, evaluator->moment.variables[VARIABLE_T]) : 0;
        for (size_t i = 0; i + 1 < count; i++) {
            if (!is_drawn(trail->points, count, i))
                continue;
            if (particle_set.capsule_count == 0) // floats are measured from the first capsule, in its radii
                particle_set.to_world =
                    (Affine){.x.x = radius, .y.y = radius, .z.z = radius, .origin = trail->points[i].position};
            trail->capsules[particle_set.capsule_count++] =
                (Capsule){ball_at(&trail->points[i], &particle_set.to_world, radius),
                          ball_at(&trail->points[i + 1], &particle_set.to_world, radius),
                          {(float)color.x, (float)color.y, (float)color.z}};
        }
    }
    return particle_set;
}
