// Keeps the camera from spinning round as it flies over its target.
//
// An upright camera makes a half turn about its line of sight as it passes the pole: at once, if it passes exactly.
// Here the whole movie is searched for such passes. While the camera goes on looking steeply down (or up), it is left
// as the pass leaves it, as in an orbit over the pole. Where it would then show the horizon upside down, the half turn
// is made after all, but slowly.
#include <stdlib.h>

#include "animation/camera.h"

enum { MIN_STEPS = 1024, MAX_STEPS = 100000 };

// In degrees, or degrees a second.
static const double CUT = 10;             // a step this long is a cut to another shot
static const double WHIP_SPEED = 120;     // turning faster than this, near the pole, is a pass
static const double NEAR_POLE = 20;       // from the pole
static const double SUDDEN = 45;          // a twist like this in one step is a pass, however near the steps around it
static const double FLANK = 135;          // the most twist that counts to a pass on the way in, or out
static const double STEEP = 60;           // from the pole
static const double RIGHTING_SPEED = 90;  // on average
static const double RIGHTING_A_FRAME = 5; // the same, for low frame rates

typedef struct {
    Aim aim;
    bool failed, carried;
    double twist;      // of the upright camera about its line of sight, since the step before
    double correction; // to that twist
} Step;

// Steps with no cut between them.
typedef struct {
    Step *steps;
    size_t count;
    double step_seconds, frame_seconds;
    bool must_end_upright;
} Shot;

// The twists from `first` up to `end` are too sudden.
typedef struct {
    size_t first, end;
    double twist;
} Pass;

static bool within(const Step *step, double degrees_from_pole) {
    return step->aim.off_pole < sin(radians(degrees_from_pole));
}

// Takes `from`'s up along to `to`'s line of sight by the shortest rotation.
static Vec3 transport(const Aim *from, const Aim *to) {
    double lean = vec_dot(from->up, to->forward) / (1 + vec_dot(from->forward, to->forward));
    return vec_normalize(vec_sub(from->up, vec_scale(vec_add(from->forward, to->forward), lean)));
}

// Where any up would do, the camera keeps the one that it came with, or takes the one that it will leave with.
static void fill_free_ups(const Shot *shot) {
    Step *steps = shot->steps;
    size_t settled = 0;
    while (settled < shot->count && steps[settled].aim.up_is_free)
        settled++;
    if (settled == shot->count)
        return;
    for (size_t i = settled; i-- > 0;)
        steps[i].aim.up = transport(&steps[i + 1].aim, &steps[i].aim);
    for (size_t i = 0; i < shot->count; i++) {
        steps[i].carried = steps[i].aim.up_is_free;
        if (i > settled && steps[i].carried)
            steps[i].aim.up = transport(&steps[i - 1].aim, &steps[i].aim);
    }
}

static void measure_twists(const Shot *shot) {
    for (size_t i = 1; i < shot->count; i++) {
        const Aim *aim = &shot->steps[i].aim;
        Vec3 untwisted = transport(&shot->steps[i - 1].aim, aim);
        shot->steps[i].twist =
            degrees(atan2(vec_dot(vec_cross(untwisted, aim->up), aim->forward), vec_dot(untwisted, aim->up)));
    }
}

static bool twists_faster(const Shot *shot, size_t index, double speed, double degrees_from_pole) {
    const Step *step = &shot->steps[index];
    return fabs(step->twist) > speed * shot->step_seconds && within(step, degrees_from_pole);
}

static bool is_twisting(const Shot *shot, size_t index) {
    return index < shot->count && twists_faster(shot, index, WHIP_SPEED / 16, STEEP);
}

static bool approaches(const Shot *shot, size_t index) {
    return shot->steps[index].aim.off_pole < shot->steps[index - 1].aim.off_pole;
}

// The way in to the next nearest point and the way out, from no earlier than `from`.
static Pass widen_pass(const Shot *shot, size_t from, size_t index) {
    while (is_twisting(shot, index + 1) && approaches(shot, index + 1))
        index++;
    Pass pass = {.first = index, .end = index + 1};
    double in = 0, out = 0;
    while (fabs(in) < FLANK && pass.first > from && is_twisting(shot, pass.first - 1) &&
           approaches(shot, pass.first - 1))
        in += shot->steps[--pass.first].twist;
    while (fabs(out) < FLANK && is_twisting(shot, pass.end) && !approaches(shot, pass.end))
        out += shot->steps[pass.end++].twist;
    pass.twist = in + shot->steps[index].twist + out;
    return pass;
}

// A camera that circles the pole twists too, but on purpose. It keeps its distance, where a pass comes near and leaves.
static bool is_pass(const Shot *shot, Pass pass) {
    const Step *steps = shot->steps;
    double nearest = steps[pass.first - 1].aim.off_pole, farthest = fmax(nearest, steps[pass.end - 1].aim.off_pole);
    bool sudden = false;
    for (size_t i = pass.first; i < pass.end; i++) {
        nearest = fmin(nearest, steps[i].aim.off_pole);
        sudden |= fabs(steps[i].twist) > SUDDEN;
    }
    return sudden || farthest > 2 * nearest;
}

// The first pass from a step on; where there is none, it starts at the shot's end.
static Pass find_pass(const Shot *shot, size_t from) {
    for (size_t i = from; i < shot->count; i++) {
        if (!twists_faster(shot, i, WHIP_SPEED, NEAR_POLE))
            continue;
        Pass pass = widen_pass(shot, from, i);
        if (is_pass(shot, pass))
            return pass;
        i = pass.end - 1;
    }
    return (Pass){.first = shot->count, .end = shot->count};
}

static double smoothstep(double part) {
    return part * part * (3 - 2 * part);
}

// Replaces the pass's twist by one of `angle`, eased over as long as that needs and the shot allows.
static void retwist(const Shot *shot, Pass pass, double angle) {
    for (size_t i = pass.first; i < pass.end; i++)
        shot->steps[i].correction -= shot->steps[i].twist;
    double seconds = fabs(angle) * fmax(1 / RIGHTING_SPEED, shot->frame_seconds / RIGHTING_A_FRAME);
    double room = (double)shot->count - 1;
    double length = clamp(ceil(seconds / shot->step_seconds), (double)(pass.end - pass.first), room);
    size_t first = (size_t)clamp(((double)(pass.first + pass.end) - length) / 2, 1, room + 1 - length);
    for (size_t i = 0; i < (size_t)length; i++)
        shot->steps[first + i].correction +=
            angle * (smoothstep((double)(i + 1) / length) - smoothstep((double)i / length));
}

static bool may_stay_inverted(const Shot *shot, Pass pass, Pass next) {
    for (size_t i = pass.end; i < next.first; i++)
        if (!within(&shot->steps[i], STEEP))
            return false;
    return fabs(pass.twist) > 90 && (next.first < shot->count || !shot->must_end_upright);
}

static void steady_shot(const Shot *shot) {
    fill_free_ups(shot);
    measure_twists(shot);
    bool inverted = false;
    for (Pass pass = find_pass(shot, 1), next; pass.first < shot->count; pass = next) {
        next = find_pass(shot, pass.end);
        bool flips = inverted || may_stay_inverted(shot, pass, next);
        retwist(shot, pass, remainder(pass.twist + (flips ? 180 : 0), 360));
        inverted ^= flips;
    }
    double roll = 0;
    for (Step *step = shot->steps; step < shot->steps + shot->count; step++) {
        roll = remainder(roll + step->correction, 360);
        step->carried |= fabs(roll) > 1e-6;
        step->aim.up = vec_rotate(step->aim.up, step->aim.forward, angle_from_degrees(roll));
    }
}

static bool cuts_between(const Step *a, const Step *b) {
    return a->failed || b->failed || vec_dot(a->aim.forward, b->aim.forward) < cos(radians(CUT));
}

static void steady_shots(const Clock *clock, Step *steps, size_t count) {
    Shot shot = {.step_seconds = clock_span(clock) / (double)(count - 1), .frame_seconds = clock_frame_time(clock, 1)};
    for (size_t first = 0; first < count; first += shot.count) {
        shot.steps = &steps[first];
        shot.count = 1;
        while (first + shot.count < count && !cuts_between(&shot.steps[shot.count - 1], &shot.steps[shot.count]))
            shot.count++;
        shot.must_end_upright = clock->loop && first + shot.count == count;
        steady_shot(&shot);
    }
}

static Step evaluate_step(const Animation *animation, size_t index, size_t count) {
    Report quiet = {0};
    double seconds = clock_seconds(&animation->clock, (Time){(double)index / (double)(count - 1), true});
    Evaluator evaluator = evaluator_at(&animation->clock, seconds, &quiet);
    Aim aim = evaluate_aim(animation, &evaluator);
    return (Step){.aim = aim, .failed = evaluator.failed};
}

// Whether the camera ever nears the pole, and at which step it is farthest from it.
static bool nears_pole(const Animation *animation, size_t count, size_t *calmest) {
    bool near = false;
    double farthest = -1;
    for (size_t i = 0; i < count; i++) {
        Step step = evaluate_step(animation, i, count);
        near |= !step.failed && within(&step, NEAR_POLE);
        if (!step.failed && step.aim.off_pole > farthest) {
            farthest = step.aim.off_pole;
            *calmest = i;
        }
    }
    return near;
}

static bool line_of_sight_moves(const CameraSpec *spec) {
    unsigned varies = ANY_VARIES(&spec->position, &spec->target, &spec->up);
    return varies & VARIES_WITH_TIME || (spec->target_object.actor && spec->target_object.actor->travels);
}

bool compile_overhead_passes(const Animation *animation, CompiledScene *compiled, Report *report) {
    const Clock *clock = &animation->clock;
    double frames = clock_frame_at(clock, clock_span(clock));
    if (!animation->camera.position.given || !line_of_sight_moves(&animation->camera) || frames == 0)
        return true;
    size_t count = 1 + (size_t)fmin(frames * ceil(MIN_STEPS / frames), MAX_STEPS), calmest = 0;
    if (!nears_pole(animation, count, &calmest))
        return true;
    Step *steps = allocate(count, sizeof *steps, report);
    compiled->carried = steps ? allocate(count, sizeof(CarriedUp), report) : NULL;
    if (compiled->carried) {
        // A loop is opened where nothing happens, so that a pass may lie across its seam.
        size_t start = clock->loop ? calmest : 0;
        for (size_t i = 0; i < count; i++)
            steps[i] = evaluate_step(animation, (start + i) % count, count);
        steady_shots(clock, steps, count);
        for (size_t i = 0; i < count; i++)
            compiled->carried[(start + i) % count] = (CarriedUp){steps[i].aim.up, steps[i].carried};
        compiled->carried_steps = count - 1;
    }
    free(steps);
    return compiled->carried != NULL;
}
