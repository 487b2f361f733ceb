// Trails: each particle that is shown is followed back in time by its id, one step of the request at a time. A
// step is divided at the snapshots within it, which is where the path bends.
#include "particles/playback/player.h"

enum {
    FINE_CAPSULES = 2000000, // dividing the steps stops at so many pieces in all,
    FINE_STOPS = 16384,      // or so many for one particle
    SMOOTH_PARTS = 16,       // of the way between two snapshots, on a smooth curve
};

static const double DEFAULT_THICKNESS = 0.4; // of the particle's own radius
static const double CUT_RATIO = 4;           // of a step to those beside it

// The way from one place on the trails to the next.
typedef struct {
    double near, far; // the tapers at its ends
    bool is_cut, ends_step;
} Stretch;

static bool list_heads(ParticlePlayer *player, Report *report) {
    const Tween *tween = &player->tween;
    player->heads.count = 0;
    for (size_t entry = 0; entry < tween->count; entry++) {
        TrailHead head = {tween_id(tween, entry), .entry = (uint32_t)entry};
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
    if (player->capsules.count == MAX_CAPSULES)
        return report_error_with_hint(report, player->data->options.file.place, "`select` fewer particles",
                                      "the trails have more pieces than the limit of %d", MAX_CAPSULES);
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
static bool extend(ParticlePlayer *player, TrailHead *head, Vec3 position, Stretch stretch, Report *report) {
    double near = stretch.near, far = stretch.far, middle = (near + far) / 2;
    Vec3 from = head->position, way = vec_sub(position, from),
         short_way = cell_short_step(&player->trail_tween.cell, way);
    double stride = vec_length(short_way), width = 2 * player->balls.items[head->entry].radius * player->space.unit;
    bool leaps = stride > fmax(CUT_RATIO * head->stride, width) && stretch.is_cut;
    head->position = position;
    head->walked += stride;
    if (stretch.ends_step) {
        head->stride = head->walked;
        head->walked = 0;
    }
    if (stride == 0 || leaps || head->lost)
        return true;
    if (vec_dot(short_way, short_way) == vec_dot(way, way))
        return add_piece(player, head->entry, (Vec3[]){from, position}, (double[]){near, far}, report);
    Vec3 half = vec_scale(short_way, 0.5);
    return add_piece(player, head->entry, (Vec3[]){from, vec_add(from, half)}, (double[]){near, middle}, report) &&
           add_piece(player, head->entry, (Vec3[]){vec_sub(position, half), position}, (double[]){middle, far}, report);
}

// The trail of a particle that is not there breaks off, and goes on where its track does.
static bool step_back(ParticlePlayer *player, const Snapshot *now, double snapshot, Stretch stretch, Report *report) {
    const Tween *tween = &player->trail_tween;
    if (!tween_prepare(&player->trail_tween, &player->cache, snapshot, false, report))
        return false;
    if (!snapshots_match(now, tween->snapshots[FROM]))
        player->heads.count = 0;
    for (size_t k = 0, entry = 0; k < player->heads.count; k++) {
        TrailHead *head = &player->heads.items[k];
        while (entry < tween->count && tween_id(tween, entry) < head->id)
            entry++;
        bool found = entry < tween->count && tween_id(tween, entry) == head->id;
        if (found) {
            Vec3 position;
            double growth;
            tween_positions(tween, entry, 1, &position, &growth);
            if (!extend(player, head, position, stretch, report))
                return false;
        }
        head->lost = !found;
    }
    return true;
}

// In snapshots: a power of two, so that the places stay put from one frame to the next. 0 where steps are not divided.
static double choose_spacing(const ParticlePlayer *player) {
    const ParticleData *data = player->data;
    const ParticleRequest *request = player->request;
    double length = 0,
           max = fmin(FINE_CAPSULES / (double)player->heads.count, FINE_STOPS) - (double)request->trail.count;
    for (size_t step = 1; step < request->trail.count; step++)
        if (!trail_is_cut(request, step))
            length += fabs(tween_settle(data, request->trail.snapshots[step]) -
                           tween_settle(data, request->trail.snapshots[step - 1]));
    if (max < 1 || length == 0 || length > (double)cache_budget(data))
        return 0;
    return fmax(data->options.curve >= CURVE_SMOOTH ? 1.0 / SMOOTH_PARTS : 1, exp2(ceil(log2(length / max))));
}

static double taper_at(const ParticleRequest *request, double step) {
    return request->trail.even ? 1 : 1 - step / (double)(request->trail.count - 1);
}

static bool take_step(ParticlePlayer *player, const Snapshot *now, size_t step, double spacing, Report *report) {
    const ParticleRequest *request = player->request;
    double from = tween_settle(player->data, request->trail.snapshots[step - 1]),
           to = tween_settle(player->data, request->trail.snapshots[step]);
    Stretch stretch = {taper_at(request, (double)step - 1), .is_cut = trail_is_cut(request, step)};
    double way = to > from ? spacing : -spacing, at = spacing > 0 && !stretch.is_cut ? way * floor(from / way) : to;
    while ((to - (at += way)) * way > 0) {
        stretch.far = taper_at(request, (double)step - (to - at) / (to - from));
        if (!step_back(player, now, at, stretch, report))
            return false;
        stretch.near = stretch.far;
    }
    stretch.far = taper_at(request, (double)step);
    stretch.ends_step = true;
    return step_back(player, now, to, stretch, report);
}

bool player_add_trails(ParticlePlayer *player, Report *report) {
    Snapshot now = *player->tween.snapshots[FROM]; // only for matching, which does not look at its rows
    if (!list_heads(player, report))
        return false;
    double spacing = player->heads.count ? choose_spacing(player) : 0;
    for (size_t step = 1; step < player->request->trail.count && player->heads.count; step++)
        if (!take_step(player, &now, step, spacing, report))
            return false;
    return true;
}
