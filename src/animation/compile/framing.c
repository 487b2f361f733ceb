// The defaults that depend on the whole movie: the camera's target and distance, and lengths that suit the scene.
#include "animation/compile/bounds.h"

enum { BUDGET = 100000, MIN_VIEWS = 90, MAX_VIEWS = 4096 }; // extents times views; views

// How much of the picture the objects may fill, from its middle to an edge; less where some frames were not looked at.
static const double FILL = 0.88, CAUTIOUS_FILL = 0.84;
static const double EMPTY_SCENE_DISTANCE = 10;

// To be in view, a point's reach from the target along `outward` must be at most the distance times `allowance`.
typedef struct {
    Vec3 outward;
    double allowance;
} Fence;

enum { FENCES = 5 };

static Fence side_fence(Vec3 side, Vec3 back, double slope, bool orthographic) {
    if (orthographic)
        return (Fence){side, slope};
    double length = hypot(1, slope);
    return (Fence){vec_scale(vec_add(side, vec_scale(back, slope)), 1 / length), slope / length};
}

// Pan, tilt, track and zoom are left out: they are departures from the framed view, which framing must not undo.
static bool evaluate_fences(const Animation *animation, double fill, Evaluator *evaluator, Vec3 *target,
                            Fence fences[FENCES]) {
    const CameraSpec *spec = &animation->camera;
    Aim aim = evaluate_aim(animation, evaluator);
    Vec3 up = vec_rotate(aim.up, aim.forward, angle_from_degrees(evaluate_number(evaluator, &spec->roll)));
    Vec3 right = vec_cross(aim.forward, up), back = vec_scale(aim.forward, -1);
    double tall = fill * evaluate_view_slope(animation, evaluator), wide = tall * animation->width / animation->height;
    fences[0] = side_fence(up, back, tall, spec->orthographic);
    fences[1] = side_fence(vec_scale(up, -1), back, tall, spec->orthographic);
    fences[2] = side_fence(right, back, wide, spec->orthographic);
    fences[3] = side_fence(vec_scale(right, -1), back, wide, spec->orthographic);
    fences[4] = (Fence){back, fill};
    *target = aim.target;
    return !evaluator->failed;
}

static double distance_for(const Extents *extents, Vec3 target, const Fence *fence) {
    double farthest = 0;
    for (size_t i = 0; i < extents->count; i++) {
        double reach = extent_reach(&extents->items[i], target, fence->outward);
        farthest = reach > farthest ? reach : farthest;
    }
    return farthest / fence->allowance;
}

static bool view_changes(const CameraSpec *spec) {
    unsigned varies = ANY_VARIES(&spec->target, &spec->up, &spec->roll, &spec->orbit.azimuth, &spec->orbit.elevation,
                                 &spec->fov, &spec->focal_length, &spec->sensor);
    return varies & VARIES_WITH_TIME || (spec->target_object.actor && spec->target_object.actor->travels);
}

// The least distance from which every view of the movie holds every place that an object is ever in.
static double fit_distance(const Animation *animation, const MovieBounds *space) {
    const Clock *clock = &animation->clock;
    double extents = (double)(space->still.count + space->moving.count), distance = 0;
    bool changes = view_changes(&animation->camera);
    int64_t views = changes ? (int64_t)fmin(clamp(BUDGET / extents, MIN_VIEWS, MAX_VIEWS), (double)clock->frames) : 1;
    double fill = space->thorough && (!changes || views == clock->frames) ? FILL : CAUTIOUS_FILL;
    for (int64_t i = 0; i < views; i++) {
        Report quiet = {0};
        Evaluator evaluator = evaluator_at(clock, spread_frame_time(clock, i, views, 0), &quiet);
        Fence fences[FENCES];
        Vec3 target;
        if (!evaluate_fences(animation, fill, &evaluator, &target, fences))
            continue;
        Vec3 from_moving = camera_finds_target(&animation->camera) ? target : vec3(0, 0, 0);
        for (int f = 0; f < FENCES; f++)
            distance = fmax(distance, fmax(distance_for(&space->still, target, &fences[f]),
                                           distance_for(&space->moving, from_moving, &fences[f])));
    }
    return distance;
}

static void frame_camera(const Animation *animation, CompiledScene *compiled, MovieBounds *space) {
    if (view_changes(&animation->camera)) {
        extents_simplify(&space->still);
        extents_simplify(&space->moving);
    }
    if (camera_finds_target(&animation->camera))
        compiled->middle = bounds_middle(space->bounds);
    // Aiming needs some distance to start from, and one that is not lost beside the target's coordinates.
    compiled->distance = vec_length(space->bounds.low) + vec_length(space->bounds.high);
    double distance = fit_distance(animation, space);
    compiled->distance = distance > 0 ? distance : EMPTY_SCENE_DISTANCE;
}

static bool needs_line_radius(const CompiledScene *compiled) {
    for (size_t i = 0; i < compiled->trailed.count; i++) {
        const Actor *actor = compiled->trailed.items[i];
        if (!actor_is_primitive(actor) && !actor->spec->trail->radius.given)
            return true;
    }
    return false;
}

static void choose_lengths(const MovieBounds *space, CompiledScene *compiled) {
    double size = bounds_empty(space->bounds) ? 0 : vec_length(vec_sub(space->bounds.high, space->bounds.low));
    if (!(size > 0))
        size = EMPTY_SCENE_DISTANCE;
    // Among many small things, it is the neighbours that should cast the shade.
    double reach = space->typical_radius > 0 ? fmin(size / 3, 8 * space->typical_radius) : size / 3;
    if (!(compiled->occlusion_distance > 0))
        compiled->occlusion_distance = reach;
    compiled->line_radius = size / 300;
}

bool compile_framing(const Animation *animation, CompiledScene *compiled, Report *report) {
    bool frames = camera_finds_distance(&animation->camera);
    compiled->distance = EMPTY_SCENE_DISTANCE;
    compiled->occlusion_distance = animation->settings.occlusion_distance;
    if (!frames && !needs_line_radius(compiled) &&
        !(animation->settings.occlusion && compiled->occlusion_distance <= 0))
        return true;
    MovieBounds space;
    bool done = movie_bounds_find(animation, &space, report);
    if (done)
        choose_lengths(&space, compiled);
    if (done && frames && !bounds_empty(space.bounds))
        frame_camera(animation, compiled, &space);
    movie_bounds_free(&space);
    return done;
}
