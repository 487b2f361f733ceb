// The trails of one actor's instances, as capsules.
//
// A trail's corners lie at fixed times, not at fixed ages, so its shape does not wriggle as it moves on; and a corner,
// once found, is kept for the frames that follow. More go between two corners where the picture would show a bend.
#include <stdlib.h>

#include "animation/geometry/polyline.h"
#include "animation/geometry/projection.h"
#include "animation/pose/poser.h"

// Steps in one trail, and in all the trails of an animation.
enum { MIN_STEPS = 48, MAX_STEPS = 2048, STEPS_A_FRAME = 3, ALL_STEPS = 1000000 };

// The pieces that one step may be divided into. A crowd that has fewer than the least to spare is left undivided.
enum { MIN_PIECES = 4, MAX_PIECES = 512 };

static const double THICKNESS = 0.3; // as a part of the object's own radius
static const double JUMP = 8;        // a step this many times as fast as both its neighbours is a jump, and not drawn
static const double TOLERANCE = 0.2; // pixels
static const double FINEST = 1e-3;   // as a part of the trail's radius

typedef struct {
    Vec3 position;
    float deviation; // of the step that leads here; NaN until it is wanted
    bool missing;
} Corner;

struct Trail {
    const Actor *actor;
    const Clock *clock;
    double length, reach, step; // seconds; it is traced no farther back than `reach`
    size_t pieces;
    size_t slots;    // corners kept for each instance, by their number modulo this
    double *numbers; // of the corner in each slot
    Corner *corners; // all instances' for one slot, then for the next
    size_t instance; // the one in hand
    Polyline line;   // of that one, from head to tail, by time
    LIST(Capsule) capsules;
};

static double count_trails(const CompiledScene *compiled) {
    double instances = 0;
    for (size_t i = 0; i < compiled->trailed.count; i++)
        instances += (double)compiled->trailed.items[i]->count;
    return instances;
}

static double choose_step(const Clock *clock, double length, double allowance) {
    double frames = clock_frame_at(clock, length);
    double steps = fmin(fmax(STEPS_A_FRAME * frames, MIN_STEPS), clamp(allowance, 1, MAX_STEPS));
    // A loop holds a whole number of steps, so that the corners are the same each time round.
    double period = clock->loop ? clock_span(clock) : clock_frame_time(clock, 1), step = length / steps;
    return step < period ? period / floor(period / step) : step;
}

Trail *trail_create(const Actor *actor, const Animation *animation, Report *report) {
    Trail *trail = allocate(1, sizeof *trail, report);
    if (!trail)
        return NULL;
    const Clock *clock = &animation->clock;
    *trail = (Trail){.actor = actor, .clock = clock, .length = clock_seconds(clock, actor->spec->trail->length)};
    // Anything shorter is lost in the rounding of a time, and anything longer is no less tapered.
    double movie = clock_frame_time(clock, clock->frames);
    trail->length = clamp(trail->length, 1e-6 * clock_frame_time(clock, 1), 1e6 * movie);
    // In a loop, the laps before the last lie hidden within it.
    double usual = fmin(trail->length, movie), allowance = ALL_STEPS / count_trails(animation->compiled);
    trail->reach = clock->loop ? usual : 16 * usual; // for a time past the movie's end
    trail->step = choose_step(clock, usual, allowance);
    trail->slots = (size_t)(usual / trail->step) + 2;
    trail->pieces = (size_t)fmin(allowance / (double)trail->slots, MAX_PIECES);
    trail->numbers = allocate(trail->slots, sizeof(double), report);
    trail->corners = trail->numbers ? allocate(trail->slots * actor->count, sizeof(Corner), report) : NULL;
    if (!trail->corners) {
        trail_destroy(trail);
        return NULL;
    }
    for (size_t i = 0; i < trail->slots; i++)
        trail->numbers[i] = NAN;
    return trail;
}

void trail_destroy(Trail *trail) {
    if (!trail)
        return;
    free(trail->numbers);
    free(trail->corners);
    free(trail->line.items);
    free(trail->capsules.items);
    free(trail);
}

// A place that cannot be computed leaves a gap: it is an error only at a time that is shown.
static Vertex find_vertex(const Trail *trail, size_t instance, double seconds) {
    Report quiet = {0};
    Evaluator evaluator = evaluator_at(trail->clock, wrap_past(trail->clock, seconds), &quiet);
    Placement placement = locate(trail->actor, instance, &evaluator);
    return (Vertex){seconds, placement.to_world.origin, .missing = !placement.visible || evaluator.failed};
}

static Vertex vertex_at(void *context, double seconds) {
    const Trail *trail = context;
    return find_vertex(trail, trail->instance, seconds);
}

static Corner *find_corner(Trail *trail, double number) {
    double slots = (double)trail->slots;
    size_t slot = (size_t)clamp(number - slots * floor(number / slots), 0, slots - 1);
    Corner *corners = &trail->corners[slot * trail->actor->count];
    for (size_t instance = 0; trail->numbers[slot] != number && instance < trail->actor->count; instance++) {
        Vertex vertex = find_vertex(trail, instance, number * trail->step);
        corners[instance] = (Corner){vertex.position, NAN, vertex.missing};
    }
    trail->numbers[slot] = number;
    return &corners[trail->instance];
}

// `kept` remembers the deviation of a whole step, and is NULL for the part of one at either end.
static bool extend_line(Trail *trail, const Poser *poser, Vertex to, float *kept, double radius, Report *report) {
    if (trail->pieces < MIN_PIECES)
        return list_push(&trail->line, to, report);
    PathFunction path = {vertex_at, trail};
    Vertex from = trail->line.items[trail->line.count - 1];
    float deviation = kept && !isnan(*kept) ? *kept : (float)path_deviation(path, from, to);
    if (kept)
        *kept = deviation;
    double span = vec_length(vec_sub(to.position, from.position)) + deviation;
    double pixel = camera_pixel_size(&poser->scene.camera, poser->animation->height, to.position, span);
    double tolerance = fmax(TOLERANCE * pixel, FINEST * radius);
    return deviation > tolerance ? polyline_follow(&trail->line, path, from, to, tolerance, trail->pieces, report)
                                 : list_push(&trail->line, to, report);
}

// Fills `line`. Corners too near an end would make capsules with no direction.
static bool trace_back(Trail *trail, const Poser *poser, double now, double radius, Report *report) {
    const Placement *head = &poser->placements[trail->actor->first_placement + trail->instance];
    bool all = trail->actor->spec->trail->all;
    double oldest = now - (all ? trail->reach : fmin(trail->length, trail->reach));
    oldest = trail->clock->loop && !all ? oldest : fmax(oldest, 0);
    double newest = ceil(now / trail->step - 0.01) - 1, last = floor(oldest / trail->step + 0.01) + 1;
    trail->line.count = 0;
    if (!(oldest < now))
        return true;
    bool traced = list_push(&trail->line, ((Vertex){now, head->to_world.origin, .missing = !head->visible}), report);
    for (size_t i = 0; traced && (double)i <= newest - last && i < 16 * trail->slots; i++) {
        Corner *corner = find_corner(trail, newest - (double)i);
        Vertex vertex = {(newest - (double)i) * trail->step, corner->position, .missing = corner->missing};
        traced = extend_line(trail, poser, vertex, i ? &corner->deviation : NULL, radius, report);
    }
    return traced && extend_line(trail, poser, vertex_at(trail, oldest), NULL, radius, report);
}

static double speed_after(const Vertex *vertex) {
    return vec_length(vec_sub(vertex[1].position, vertex[0].position)) / (vertex[0].at - vertex[1].at);
}

// A divided trail knows where it jumps. In a crowd that is guessed from the speed.
static bool is_drawn(const Trail *trail, size_t i) {
    const Vertex *vertex = &trail->line.items[i];
    size_t count = trail->line.count;
    double speed = speed_after(vertex);
    if (vertex[0].missing || vertex[1].missing || vertex[1].after_gap || !(speed > 0))
        return false;
    if (trail->pieces >= MIN_PIECES || count == 2)
        return true;
    double before = i > 0 ? speed_after(vertex - 1) : 0, after = i + 2 < count ? speed_after(vertex + 1) : 0;
    return speed <= JUMP * (before > after ? before : after);
}

static double evaluate_radius(const Actor *actor, size_t instance, const Poser *poser, Evaluator *evaluator) {
    const Value *given = &actor->spec->trail->radius;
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
    if (actor->spec->trail->color.given)
        return evaluate_amounts(evaluator, &actor->spec->trail->color);
    const Material *material = &poser->materials[material_index(actor, instance)];
    Vec3 glow = material->emission;
    double brightest = fmax(glow.x, fmax(glow.y, glow.z));
    return brightest > 0.5 ? vec_scale(glow, 1 / fmax(brightest, 1)) : material->color;
}

static Ball ball_at(const Trail *trail, const Vertex *vertex, const Affine *space, double radius) {
    const TrailSpec *spec = trail->actor->spec->trail;
    double now = trail->line.items[0].at, age = (now - vertex->at) / (spec->all ? now : trail->length);
    return ball_in_space(space, vertex->position, spec->taper ? radius * (1 - age) : radius);
}

static bool add_capsules(Trail *trail, double radius, Vec3 color, ParticleSet *set, Report *report) {
    if (!list_reserve(&trail->capsules, trail->capsules.count + trail->line.count, report))
        return false;
    for (size_t i = 0; i + 1 < trail->line.count; i++) {
        const Vertex *vertex = &trail->line.items[i];
        if (!is_drawn(trail, i))
            continue;
        if (set->capsule_count++ == 0)
            set->to_world = capsule_space(vertex->position, radius);
        trail->capsules.items[trail->capsules.count++] = (Capsule){ball_at(trail, vertex, &set->to_world, radius),
                                                                   ball_at(trail, vertex + 1, &set->to_world, radius),
                                                                   {(float)color.x, (float)color.y, (float)color.z}};
    }
    return true;
}

void trail_pose(Trail *trail, const Poser *poser, ParticleSet *sets, Evaluator *evaluator) {
    const Actor *actor = trail->actor;
    size_t set_count = trail_set_count(actor);
    for (size_t i = 0; i < set_count; i++)
        sets[i] = (ParticleSet){.to_world = AFFINE_IDENTITY,
                                .material = (uint32_t)poser->compiled->material_count,
                                .visibility = poser->placements[actor->first_placement + i].visibility};
    trail->capsules.count = 0;
    for (size_t instance = 0; instance < actor->count && !evaluator->failed; instance++) {
        ParticleSet *set = &sets[instance % set_count];
        evaluator_choose(evaluator, actor, trail->instance = instance);
        double radius = evaluate_radius(actor, instance, poser, evaluator);
        Vec3 color = evaluate_color(actor, instance, poser, evaluator);
        if (radius > 0 && set->visibility.fade < 1 && !evaluator->failed)
            evaluator->failed =
                !trace_back(trail, poser, evaluator->moment.variables[VARIABLE_T], radius, evaluator->report) ||
                !add_capsules(trail, radius, color, set, evaluator->report);
    }
    // Only now has the list stopped moving.
    for (size_t i = 0, first = 0; i < set_count; first += sets[i++].capsule_count)
        sets[i].capsules = sets[i].capsule_count ? &trail->capsules.items[first] : NULL;
}
