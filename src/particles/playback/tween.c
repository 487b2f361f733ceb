#include "particles/playback/tween.h"

#include <stdlib.h>

double tween_settle(const ParticleData *data, double snapshot) {
    snapshot = snapshot > 0 ? fmin(snapshot, (double)(data->snapshots - 1)) : 0;
    if (fabs(snapshot - rint(snapshot)) < 1e-9)
        return rint(snapshot);
    return data->options.curve == CURVE_STEP ? floor(snapshot) : snapshot;
}

static inline uint32_t row_of(const Tween *tween, int side, size_t entry) {
    if (!tween->snapshots[side])
        return NO_ROW;
    return tween->aligned || !tween->snapshots[TO] ? (uint32_t)entry : tween->rows[side].items[entry];
}

int64_t tween_id(const Tween *tween, size_t entry) {
    int side = row_of(tween, FROM, entry) == NO_ROW ? TO : FROM;
    return snapshot_id(tween->snapshots[side], row_of(tween, side, entry));
}

static bool have_same_rows(const Snapshot *a, const Snapshot *b) {
    return !b || (a->count == b->count &&
                  (!a->count || !a->has_ids || memcmp(a->ids.items, b->ids.items, a->count * sizeof(int64_t)) == 0));
}

// Merges the ids of FROM and TO, and looks each up in the other two.
static bool match_rows(Tween *tween, Report *report) {
    const Snapshot *from = tween->snapshots[FROM], *to = tween->snapshots[TO];
    tween->aligned = true;
    for (int side = 0; side < TWEEN_SNAPSHOTS; side++)
        tween->aligned = tween->aligned && have_same_rows(from, tween->snapshots[side]);
    for (int side = 0; side < TWEEN_SNAPSHOTS && !tween->aligned; side++)
        if (tween->snapshots[side] && !list_reserve(&tween->rows[side], from->count + to->count, report))
            return false;
    size_t next_from = 0, next_to = 0, cursors[TWEEN_SNAPSHOTS] = {0}, count = 0;
    for (; !tween->aligned && (next_from < from->count || next_to < to->count); count++) {
        int64_t from_id = next_from < from->count ? snapshot_id(from, next_from) : INT64_MAX;
        int64_t to_id = next_to < to->count ? snapshot_id(to, next_to) : INT64_MAX;
        int64_t id = from_id < to_id ? from_id : to_id;
        next_from += next_from < from->count && from_id == id;
        next_to += next_to < to->count && to_id == id;
        for (int side = 0; side < TWEEN_SNAPSHOTS; side++)
            if (tween->snapshots[side])
                tween->rows[side].items[count] = snapshot_find(tween->snapshots[side], id, &cursors[side]);
    }
    tween->rows[FROM].count = count;
    return true;
}

static double lerp(double from, double to, double part) {
    return from + (to - from) * part;
}

// A cell that turns, as `align` makes it, would shrink on the straight way, so it changes halfway.
static void blend_headers(Tween *tween, bool turns) {
    const Snapshot *from = tween->snapshots[FROM], *to = tween->snapshots[TO];
    double part = tween->part;
    tween->timestep = to && !isnan(to->timestep) ? lerp(from->timestep, to->timestep, part) : from->timestep;
    tween->time = to && !isnan(to->time) ? lerp(from->time, to->time, part) : from->time;
    for (size_t k = 0; k < MAX_VALUES; k++)
        tween->values[k] = to && !isnan(to->values[k]) ? lerp(from->values[k], to->values[k], part) : from->values[k];
    tween->cell = from->cell;
    tween->safe_square = INFINITY;
    if (!to || !from->cell.given || !to->cell.given)
        return;
    part = turns ? part >= 0.5 : part;
    const Affine *a = &from->cell.frame, *b = &to->cell.frame;
    Affine frame = {vec_lerp(a->x, b->x, part), vec_lerp(a->y, b->y, part), vec_lerp(a->z, b->z, part),
                    vec_lerp(a->origin, b->origin, part)};
    tween->cell = cell_make(frame, vec_mul(from->cell.periodic, to->cell.periodic));
    tween->safe_square = cell_safe_square(&tween->cell);
}

// Fetches a snapshot where there is one, and keeps it where its rows can be followed from its neighbour's.
static bool fetch_side(Tween *tween, Cache *cache, int side, bool with_values, Report *report) {
    size_t index = tween->index + (size_t)side - FROM;
    if (index >= cache->data->snapshots) // also the one before the first
        return true;
    const Snapshot *snapshot =
        with_values ? cache_get_with_speeds(cache, index, report) : cache_get(cache, index, report);
    if (snapshot && (side == FROM || snapshots_match(tween->snapshots[side == AFTER ? TO : FROM], snapshot)))
        tween->snapshots[side] = snapshot;
    return snapshot;
}

bool tween_prepare(Tween *tween, Cache *cache, double snapshot, bool with_values, Report *report) {
    memset(tween->snapshots, 0, sizeof tween->snapshots);
    tween->index = (size_t)snapshot;
    tween->part = snapshot - floor(snapshot);
    if (!fetch_side(tween, cache, FROM, with_values, report) ||
        (tween->part > 0 && !fetch_side(tween, cache, TO, with_values, report)))
        return false;
    tween->smooth = tween->snapshots[TO] && cache->data->options.curve >= CURVE_SMOOTH;
    if (tween->smooth &&
        !(fetch_side(tween, cache, BEFORE, false, report) && fetch_side(tween, cache, AFTER, false, report)))
        return false;
    if (!tween->snapshots[TO]) {
        tween->part = 0;
    } else if (!tween->matched || tween->matched_index != tween->index) {
        tween->matched_index = tween->index;
        tween->matched = match_rows(tween, report);
        if (!tween->matched)
            return false;
    }
    tween->count = !tween->snapshots[TO] || tween->aligned ? tween->snapshots[FROM]->count : tween->rows[FROM].count;
    const Snapshot *from = tween->snapshots[FROM], *to = tween->snapshots[TO];
    bool whole = to && tween->aligned && from->centroids.count && to->centroids.count;
    tween->molecules = whole ? cache->data->topology.molecules : NULL;
    blend_headers(tween, cache->data->plan.align.given);
    return true;
}

void tween_free(Tween *tween) {
    for (int side = 0; side < TWEEN_SNAPSHOTS; side++)
        free(tween->rows[side].items);
}

// PCHIP's slopes on evenly spaced points. A step that is not known is NaN.
static double slope_between(double outer, double own, double other) {
    if (!isnan(outer))
        return outer * own > 0 ? 2 * outer * own / (outer + own) : 0;
    if (isnan(other))
        return own;
    double slope = (3 * own - other) / 2;
    return slope * own <= 0 ? 0 : (fabs(slope) > 3 * fabs(own) ? 3 * own : slope);
}

static double travel(double before, double step, double after, double part) {
    double start = slope_between(before, step, after), end = slope_between(after, step, before);
    return part * (start + part * (3 * step - 2 * start - end + part * (start + end - 2 * step)));
}

// From one side's snapshot to the next, the short way.
static Vec3 outer_step(const Tween *tween, int side, size_t entry) {
    uint32_t first = row_of(tween, side, entry), second = row_of(tween, side + 1, entry);
    if (first == NO_ROW || second == NO_ROW)
        return vec3(NAN, NAN, NAN);
    const Snapshot *to = tween->snapshots[side + 1];
    Vec3 step = vec_sub(to->positions.items[second], tween->snapshots[side]->positions.items[first]);
    return vec_dot(step, step) < tween->safe_square ? step : cell_short_step(&to->cell, step);
}

static Vec3 advance(const Tween *tween, size_t entry, Vec3 from, Vec3 step) {
    if (!tween->smooth)
        return vec_add(from, vec_scale(step, tween->part));
    Vec3 before = outer_step(tween, BEFORE, entry), after = outer_step(tween, TO, entry);
    return vec_add(from,
                   vec3(travel(before.x, step.x, after.x, tween->part), travel(before.y, step.y, after.y, tween->part),
                        travel(before.z, step.z, after.z, tween->part)));
}

// Of the edges that a particle crosses on one axis, those that it has by now. Where its ends are not both in the cell,
// the face is somewhere else, and it changes sides halfway.
static double crossed(double crossings, double from, double to, double now, double part) {
    bool inside = fabs(from - 0.5) < 0.6 && fabs(to - 0.5) < 0.6;
    return (inside ? fabs(now - crossings - 0.5) <= fabs(now - 0.5) : part >= 0.5) ? crossings : 0;
}

static Vec3 advance_across_faces(const Tween *tween, size_t entry, Vec3 from, Vec3 to) {
    const Cell *to_cell = &tween->snapshots[TO]->cell;
    Vec3 start = affine_point(&tween->snapshots[FROM]->cell.inverse, from), end = affine_point(&to_cell->inverse, to);
    Vec3 crossings = cell_crossings(&tween->cell, vec_sub(end, start));
    Vec3 position = advance(tween, entry, from, vec_add(vec_sub(to, from), affine_vector(&to_cell->frame, crossings)));
    Vec3 now = affine_point(&tween->cell.inverse, position);
    Vec3 back = {crossed(crossings.x, start.x, end.x, now.x, tween->part),
                 crossed(crossings.y, start.y, end.y, now.y, tween->part),
                 crossed(crossings.z, start.z, end.z, now.z, tween->part)};
    return vec_sub(position, affine_vector(&tween->cell.frame, back));
}

// A molecule that crosses a face changes sides halfway.
static Vec3 advance_with_molecule(const Tween *tween, size_t entry, Vec3 from, Vec3 to) {
    const Snapshot *first = tween->snapshots[FROM], *second = tween->snapshots[TO];
    uint32_t molecule = tween->molecules[entry];
    Vec3 shift = cell_shift_between(&first->cell, first->centroids.items[molecule], &second->cell,
                                    second->centroids.items[molecule], tween->safe_square);
    Vec3 position = advance(tween, entry, from, vec_add(vec_sub(to, from), shift));
    return tween->part < 0.5 ? position : vec_sub(position, shift);
}

static Vec3 position_between(const Tween *tween, size_t entry, Vec3 from, Vec3 to) {
    if (tween->molecules)
        return advance_with_molecule(tween, entry, from, to);
    Vec3 step = vec_sub(to, from);
    return vec_dot(step, step) < tween->safe_square ? advance(tween, entry, from, step)
                                                    : advance_across_faces(tween, entry, from, to);
}

// The usual case, in loops that the compiler can put in vectors: all go straight, and then the few that may have
// crossed a face are put right.
static void move_straight(const Tween *tween, size_t first, size_t count, Vec3 *restrict positions) {
    const Vec3 *from = tween->snapshots[FROM]->positions.items + first,
               *to = tween->snapshots[TO]->positions.items + first;
    double part = tween->part, safe_square = tween->safe_square;
    for (size_t k = 0; k < count; k++)
        positions[k] = vec_lerp(from[k], to[k], part);
    for (size_t k = 0; k < count && safe_square < INFINITY; k++) {
        Vec3 step = vec_sub(to[k], from[k]);
        if (!(vec_dot(step, step) < safe_square))
            positions[k] = advance_across_faces(tween, first + k, from[k], to[k]);
    }
}

void tween_positions(const Tween *tween, size_t first, size_t count, Vec3 *restrict positions,
                     double *restrict growths) {
    const Vec3 *from = tween->snapshots[FROM]->positions.items;
    const Vec3 *to = tween->snapshots[TO] ? tween->snapshots[TO]->positions.items : NULL;
    for (size_t k = 0; k < count; k++)
        growths[k] = 1;
    if (to && tween->aligned && !tween->smooth && !tween->molecules) {
        move_straight(tween, first, count, positions);
        return;
    }
    for (size_t k = 0; k < count; k++) {
        uint32_t from_row = row_of(tween, FROM, first + k), to_row = to ? row_of(tween, TO, first + k) : NO_ROW;
        if (to_row == NO_ROW) {
            positions[k] = from[from_row];
            growths[k] = 1 - tween->part;
        } else if (from_row == NO_ROW) {
            positions[k] = to[to_row];
            growths[k] = tween->part;
        } else {
            positions[k] = position_between(tween, first + k, from[from_row], to[to_row]);
        }
    }
}

const double *tween_values(const Tween *tween, int channel, bool blend, size_t first, size_t count,
                           double *restrict room) {
    const double *from = tween->snapshots[FROM]->channels[channel].items;
    if (!tween->snapshots[TO])
        return from + first;
    const double *to = tween->snapshots[TO]->channels[channel].items;
    double part = tween->part;
    if (tween->aligned && !blend)
        return (part < 0.5 ? from : to) + first;
    for (size_t k = 0; k < count; k++) {
        uint32_t from_row = row_of(tween, FROM, first + k), to_row = row_of(tween, TO, first + k);
        if (to_row == NO_ROW || (!blend && part < 0.5 && from_row != NO_ROW))
            room[k] = from[from_row];
        else if (from_row == NO_ROW || !blend)
            room[k] = to[to_row];
        else
            room[k] = lerp(from[from_row], to[to_row], part);
    }
    return room;
}
