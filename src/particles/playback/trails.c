// Trails: each particle that is shown is followed back in time by its id, one step of the request at a time.
#include "particles/playback/player.h"

static const double DEFAULT_THICKNESS = 0.4; // of the particle's own radius
static const double CUT_RATIO = 4;           // of a step to those beside it

static bool list_heads(ParticlePlayer *player, Report *report) {
    const Tween *tween = &player->tween;
    player->heads.count = 0;
    for (size_t entry = 0; entry < tween->count; entry++) {
        TrailHead head = {tween_id(tween, entry), (uint32_t)entry, {0, 0, 0}, 0};
        double growth;
        tween_positions(tween, entry, 1, &head.position, &growth);
        if (player->balls.items[entry].radius > 0 && !list_push(&player->heads, head, report))
            return false;
    }
    return true;
}

static bool add_piece(ParticlePlayer *player, size_t entry, const Vec3 ends[2], const double tapers[2],
                      Report *report) {
    const ParticleRequest *request = player->request;
    double radius = request->trail.radius > 0
                        ? request->trail.radius
                        : DEFAULT_THICKNESS * player->balls.items[entry].radius * player->space.unit;
    Capsule capsule = capsule_between(
        space_ball(player->space, ends[0], radius * tapers[0]), space_ball(player->space, ends[1], radius * tapers[1]),
        request->trail.color ? color_of(*request->trail.color) : player_color(player, entry));
    if (capsule.from.radius == 0 || (capsule.to.radius == 0 && tapers[1] > 0))
        return true;
    if (player->capsules.count == MOST_CAPSULES)
        return report_error_with_hint(report, player->data->options.file.place, "`select` fewer particles",
                                      "the trails have more pieces than the limit of %d", MOST_CAPSULES);
    return list_push(&player->capsules, capsule, report);
}

bool trail_is_cut(const ParticleRequest *request, size_t step) {
    const double *shown = request->trail.snapshots;
    if (step == 0 || request->trail.count < 3)
        return false;
    double nearer = step > 1 ? fabs(shown[step - 1] - shown[step - 2]) : 0;
    double farther = step + 1 < request->trail.count ? fabs(shown[step + 1] - shown[step]) : 0;
    return fabs(shown[step] - shown[step - 1]) > CUT_RATIO * fmax(nearer, farther);
}

// A step across a periodic face is drawn as a half on each side. One over a cut is drawn only for a particle that
// carries on from where it was, as in an orbit that closes.
static bool extend(ParticlePlayer *player, TrailHead *head, Vec3 position, size_t step, Report *report) {
    double steps = (double)(player->request->trail.count - 1);
    double near = 1 - (double)(step - 1) / steps, far = 1 - (double)step / steps, middle = (near + far) / 2;
    Vec3 from = head->position, way = vec_sub(position, from),
         short_way = cell_short_step(&player->trail_tween.cell, way);
    double stride = vec_length(short_way), width = 2 * player->balls.items[head->entry].radius * player->space.unit;
    bool leaps = stride > fmax(CUT_RATIO * head->stride, width) && trail_is_cut(player->request, step);
    head->position = position;
    head->stride = stride;
    if (stride == 0 || leaps)
        return true;
    if (vec_dot(short_way, short_way) == vec_dot(way, way))
        return add_piece(player, head->entry, (Vec3[]){from, position}, (double[]){near, far}, report);
    Vec3 half = vec_scale(short_way, 0.5);
    return add_piece(player, head->entry, (Vec3[]){from, vec_add(from, half)}, (double[]){near, middle}, report) &&
           add_piece(player, head->entry, (Vec3[]){vec_sub(position, half), position}, (double[]){middle, far}, report);
}

// The trail of a particle that was not there yet ends.
static bool step_back(ParticlePlayer *player, size_t step, Report *report) {
    const Tween *tween = &player->trail_tween;
    size_t entry = 0, kept = 0;
    for (size_t k = 0; k < player->heads.count; k++) {
        TrailHead head = player->heads.items[k];
        while (entry < tween->count && tween_id(tween, entry) < head.id)
            entry++;
        if (entry == tween->count || tween_id(tween, entry) != head.id)
            continue;
        Vec3 position;
        double growth;
        tween_positions(tween, entry, 1, &position, &growth);
        if (!extend(player, &head, position, step, report))
            return false;
        player->heads.items[kept++] = head;
    }
    player->heads.count = kept;
    return true;
}

bool player_add_trails(ParticlePlayer *player, Report *report) {
    const ParticleRequest *request = player->request;
    Snapshot now = *player->tween.snapshots[FROM]; // only for matching, which does not look at its rows
    if (!list_heads(player, report))
        return false;
    for (size_t step = 1; step < request->trail.count && player->heads.count; step++) {
        double snapshot = tween_settle(player->data, request->trail.snapshots[step]);
        if (!tween_prepare(&player->trail_tween, &player->cache, snapshot, false, report))
            return false;
        if (!snapshots_match(&now, player->trail_tween.snapshots[FROM]))
            break;
        if (!step_back(player, step, report))
            return false;
    }
    return true;
}
