// Poses particles objects: samples their keys, and has their data played.
#include "scene/poser.h"

enum { FEWEST_TRAIL_STEPS = 32, MOST_TRAIL_STEPS = 512, TRAIL_RODS = 2000000 };

static bool copies_differ(const Actor *actor) {
    const ParticlesSpec *spec = actor->spec->particles;
    unsigned varies = actor->material_varies | value_varies(&spec->snapshot) | value_varies(&spec->radius) |
                      value_varies(&spec->radius_scale) | value_varies(&spec->color_range) |
                      value_varies(&spec->bond_cutoff) | value_varies(&spec->bond_radius) |
                      value_varies(&actor->spec->trail.radius) | value_varies(&actor->spec->trail.color);
    return varies & VARIES_WITH_COPY;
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

static double sample_snapshot(const Actor *actor, Sampler *sampler) {
    const Value *snapshot = &actor->spec->particles->snapshot;
    double shown =
        snapshot->given ? sample_number(sampler, snapshot) : sampler->moment.variables[VARIABLE_U] * actor->last;
    // Rounding must not leave a frame a hair short of its snapshot, which a stepped curve would show.
    return clamp(fabs(shown - round(shown)) < 1e-12 * shown ? round(shown) : shown, 0, actor->last);
}

// Steps are whole parts or multiples of a frame, so that a trail's corners stay put from one frame to the next.
static size_t sample_past_snapshots(const Clock *clock, const Actor *actor, size_t instance, Sampler *sampler,
                                    double snapshots[MOST_TRAIL_STEPS + 1]) {
    double particles = fmax((double)particles_facts(actor->spec->particles->data)->most_particles, 1);
    double most = floor(clamp(TRAIL_RODS / particles, 2, MOST_TRAIL_STEPS));
    double frames = clock_frame_at(clock, clock_seconds(clock, actor->spec->trail.length));
    if (!(frames > 0))
        return 0;
    double wanted = clamp(2 * frames, fmin(FEWEST_TRAIL_STEPS, most), most);
    double step = frames < wanted ? 1 / floor(wanted / frames) : ceil(frames / wanted);
    size_t steps = (size_t)clamp(round(frames / step), 1, most);
    Moment now = sampler->moment;
    for (size_t i = 0; i <= steps; i++) {
        double seconds = now.variables[VARIABLE_T] - (double)i * step * clock_frame_time(clock, 1);
        sampler->moment = moment_at(clock, i ? fmax(wrap_past(clock, seconds), 0) : seconds);
        sampler_choose(sampler, actor, instance);
        snapshots[i] = sample_snapshot(actor, sampler);
    }
    sampler->moment = now;
    return steps + 1;
}

// A size of 0 would ask for the default, so one that has shrunk to 0 is given as next to nothing.
static double sample_size(Sampler *sampler, const Value *value) {
    return value->given ? fmax(sample_number(sampler, value), 1e-300) : 0;
}

static void play(Poser *poser, const Actor *actor, size_t copy, Detail detail, Sampler *sampler) {
    const ParticlesSpec *spec = actor->spec->particles;
    const TrailSpec *trail = &actor->spec->trail;
    sampler_choose(sampler, actor, copy);
    ParticleRequest request = {.moment = sampler->moment, .with_rows = detail == DETAIL_ROWS};
    request.snapshot = sample_snapshot(actor, sampler);
    request.radius = sample_size(sampler, &spec->radius);
    request.radius_scale = spec->radius_scale.given ? sample_size(sampler, &spec->radius_scale) : 1;
    request.bond_cutoff = sample_size(sampler, &spec->bond_cutoff);
    request.bond_radius = sample_size(sampler, &spec->bond_radius);
    Vec3 range = sample_vector(sampler, &spec->color_range), trail_color = sample_amounts(sampler, &trail->color);
    request.has_color_range = spec->color_range.given;
    request.color_range[0] = range.x;
    request.color_range[1] = range.y;
    request.color = poser->materials[material_index(actor, copy)].color;
    request.ink = scene_ink(&poser->scene, 0.5);
    request.trail.radius = sample_size(sampler, &trail->radius);
    request.trail.color = trail->color.given ? &trail_color : NULL;
    if (detail == DETAIL_CHECK)
        return;
    double past[MOST_TRAIL_STEPS + 1];
    request.trail.count =
        trail->given ? sample_past_snapshots(&poser->animation->clock, actor, copy, sampler, past) : 0;
    request.trail.snapshots = past;
    Playback *playback = &poser->playbacks[actor->particles_index].playbacks[copy];
    playback->snapshot = request.snapshot;
    if (!sampler->failed)
        sampler->failed = !particle_player_pose(playback->player, &request, &playback->pose, sampler->report);
}

static Swarm place_swarm(const Poser *poser, const Actor *actor, size_t instance) {
    const Placement *placement = &poser->placements[actor->first_placement + instance];
    Swarm swarm = poser_playback(poser, actor, instance)->pose.swarm;
    if (!placement->visible)
        swarm = (Swarm){.to_world = swarm.to_world};
    swarm.to_world = affine_compose(&placement->to_world, &swarm.to_world);
    swarm.material = (uint32_t)material_index(actor, instance);
    return swarm;
}

void pose_particles(Poser *poser, Detail detail, Sampler *sampler) {
    Swarm *swarm = poser->swarms;
    for (size_t i = 0; i < poser->staging->particles.count && !sampler->failed; i++) {
        const Actor *actor = poser->staging->particles.items[i];
        for (size_t copy = 0; copy < poser->playbacks[i].count; copy++)
            play(poser, actor, copy, detail, sampler);
        for (size_t instance = 0; instance < actor->count; instance++)
            *swarm++ = place_swarm(poser, actor, instance);
    }
}
