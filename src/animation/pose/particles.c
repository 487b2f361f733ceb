// Poses particles objects: samples their keys, and has their data played.
#include "animation/pose/poser.h"
#include "animation/transform.h"

enum { MIN_TRAIL_STEPS = 32, MAX_TRAIL_STEPS = 512, TRAIL_CAPSULES = 2000000, REFERENCE_HEIGHT = 1080 };

static bool copies_differ(const Actor *actor) {
    const ParticlesSpec *spec = actor->spec->particles;
    unsigned varies = actor->material_varies | ANY_VARIES(&spec->snapshot, &spec->radius, &spec->radius_scale,
                                                          &spec->color_range, &spec->bond_cutoff, &spec->bond_radius,
                                                          &actor->spec->trail->radius, &actor->spec->trail->color);
    return varies & VARIES_WITH_COPY || spec->min_pixels.given;
}

bool playbacks_create(Playbacks *playbacks, const Actor *actor, Poser *poser, Report *report) {
    size_t count = copies_differ(actor) ? actor->n : 1;
    playbacks->playbacks = arena_allocate(&poser->arena, count, sizeof(Playback), report);
    while (playbacks->playbacks && playbacks->count < count) {
        ParticlePlayer *player = particle_player_create(actor->spec->particles->data, poser->pool, report);
        if (!player)
            return false;
        playbacks->playbacks[playbacks->count++].player = player;
    }
    return playbacks->playbacks != NULL;
}

void playbacks_destroy(Playbacks *playbacks) {
    for (size_t i = 0; i < playbacks->count; i++)
        particle_player_destroy(playbacks->playbacks[i].player);
}

const Playback *poser_playback(const Poser *poser, const Actor *actor, size_t instance) {
    const Playbacks *playbacks = &poser->playbacks[actor->particles_index];
    return &playbacks->playbacks[instance % playbacks->count];
}

static double evaluate_snapshot(const Actor *actor, Evaluator *evaluator) {
    const Value *snapshot = &actor->spec->particles->snapshot;
    double shown =
        snapshot->given ? evaluate_number(evaluator, snapshot) : evaluator->moment.variables[VARIABLE_U] * actor->last;
    // Rounding must not leave a frame a hair short of its snapshot, which a stepped curve would show.
    return clamp(fabs(shown - round(shown)) < 1e-12 * shown ? round(shown) : shown, 0, actor->last);
}

// Steps are whole parts or multiples of a frame, so that a trail's corners stay put from one frame to the next.
static size_t evaluate_past_snapshots(const Clock *clock, const Actor *actor, size_t instance, Evaluator *evaluator,
                                      double snapshots[MAX_TRAIL_STEPS + 1]) {
    double particles = fmax((double)particles_facts(actor->spec->particles->data)->most_particles, 1);
    double most = floor(clamp(TRAIL_CAPSULES / particles, 2, MAX_TRAIL_STEPS));
    double frames = clock_frame_at(clock, clock_seconds(clock, actor->spec->trail->length));
    bool all = actor->spec->trail->all;
    if (all)
        frames = fmin(frames, clock_frame_at(clock, evaluator->moment.variables[VARIABLE_T]));
    if (!(frames > 0))
        return 0;
    double wanted = clamp(2 * frames, fmin(MIN_TRAIL_STEPS, most), most);
    double step = frames < wanted ? 1 / floor(wanted / frames) : ceil(frames / wanted);
    size_t steps = (size_t)clamp(all ? ceil(frames / step) : round(frames / step), 1, most);
    Moment now = evaluator->moment;
    for (size_t i = 0; i <= steps; i++) {
        double seconds = now.variables[VARIABLE_T] - (double)i * step * clock_frame_time(clock, 1);
        evaluator->moment = moment_at(clock, i ? fmax(all ? seconds : wrap_past(clock, seconds), 0) : seconds);
        evaluator_choose(evaluator, actor, instance);
        snapshots[i] = evaluate_snapshot(actor, evaluator);
    }
    evaluator->moment = now;
    return steps + 1;
}

// A size of 0 would ask for the default, so one that has shrunk to 0 is given as next to nothing.
static double evaluate_size(Evaluator *evaluator, const Value *value) {
    return value->given ? fmax(evaluate_number(evaluator, value), 1e-300) : 0;
}

// A pixel's size grows in step with the depth, so it is a linear function of the position in the data's own space.
static void set_min_radius(const Camera *camera, const Affine *to_world, double pixels, ParticleRequest *request) {
    double part = pixels / REFERENCE_HEIGHT / affine_scale(to_world),
           widening = 2 * tan(radians(camera->fov) / 2) * part;
    if (!isfinite(part))
        return;
    if (camera->orthographic) {
        request->min_radius.base = camera->height * part;
        return;
    }
    Vec3 ahead = vec_scale(camera->forward, widening);
    request->min_radius.slope =
        vec3(vec_dot(ahead, to_world->x), vec_dot(ahead, to_world->y), vec_dot(ahead, to_world->z));
    request->min_radius.base = vec_dot(ahead, vec_sub(to_world->origin, camera->position));
}

static void play(Poser *poser, const Actor *actor, size_t copy, Detail detail, Evaluator *evaluator) {
    const ParticlesSpec *spec = actor->spec->particles;
    const TrailSpec *trail = actor->spec->trail;
    evaluator_choose(evaluator, actor, copy);
    ParticleRequest request = {.moment = evaluator->moment, .with_rows = detail == DETAIL_ROWS};
    request.snapshot = evaluate_snapshot(actor, evaluator);
    request.radius = evaluate_size(evaluator, &spec->radius);
    request.radius_scale = spec->radius_scale.given ? evaluate_size(evaluator, &spec->radius_scale) : 1;
    request.bond_cutoff = evaluate_size(evaluator, &spec->bond_cutoff);
    request.bond_radius = evaluate_size(evaluator, &spec->bond_radius);
    Vec3 range = evaluate_vector(evaluator, &spec->color_range),
         trail_color = evaluate_amounts(evaluator, &trail->color);
    request.has_color_range = spec->color_range.given;
    request.color_range[0] = range.x;
    request.color_range[1] = range.y;
    request.color = poser->materials[material_index(actor, copy)].color;
    request.ink = scene_ink(&poser->scene, 0.5);
    request.trail.radius = evaluate_size(evaluator, &trail->radius);
    request.trail.color = trail->color.given ? &trail_color : NULL;
    request.trail.even = trail->given && !trail->taper;
    if (spec->min_pixels.given)
        set_min_radius(&poser->scene.camera, &poser->placements[actor->first_placement + copy].to_world,
                       evaluate_size(evaluator, &spec->min_pixels), &request);
    if (detail == DETAIL_CHECK)
        return;
    double past[MAX_TRAIL_STEPS + 1];
    request.trail.count =
        trail->given ? evaluate_past_snapshots(&poser->animation->clock, actor, copy, evaluator, past) : 0;
    request.trail.snapshots = past;
    Playback *playback = &poser->playbacks[actor->particles_index].playbacks[copy];
    playback->snapshot = request.snapshot;
    if (!evaluator->failed)
        evaluator->failed = !particle_player_pose(playback->player, &request, &playback->pose, evaluator->report);
}

static ParticleSet place_particle_set(const Poser *poser, const Actor *actor, size_t instance) {
    const Placement *placement = &poser->placements[actor->first_placement + instance];
    ParticleSet particle_set = poser_playback(poser, actor, instance)->pose.particle_set;
    place_particles(&particle_set, placement);
    particle_set.material = (uint32_t)material_index(actor, instance);
    return particle_set;
}

void pose_particles(Poser *poser, Detail detail, Evaluator *evaluator) {
    ParticleSet *particle_set = poser->particle_sets;
    for (size_t i = 0; i < poser->compiled->particles.count && !evaluator->failed; i++) {
        const Actor *actor = poser->compiled->particles.items[i];
        for (size_t copy = 0; copy < poser->playbacks[i].count; copy++)
            play(poser, actor, copy, detail, evaluator);
        for (size_t instance = 0; instance < actor->count; instance++)
            *particle_set++ = place_particle_set(poser, actor, instance);
    }
}
