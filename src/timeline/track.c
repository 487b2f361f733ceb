#include "timeline/track.h"

#include <stdlib.h>

#include "timeline/track_parts.h"

typedef LIST(double) Times;

Timeline *timeline_create(Arena *arena, Report *report) {
    Timeline *timeline = arena_allocate(arena, 1, sizeof *timeline, report);
    if (timeline)
        timeline->arena = timeline->symbols.arena = arena;
    return timeline;
}

Symbols *timeline_symbols(Timeline *timeline) {
    return &timeline->symbols;
}

size_t timeline_track_count(const Timeline *timeline) {
    return timeline->last ? timeline->last->number + 1 : 0;
}

static bool all_finite(const double components[VALUE_WIDTH]) {
    return isfinite(components[0]) && isfinite(components[1]) && isfinite(components[2]) && isfinite(components[3]);
}

static const Track *add_track(Timeline *timeline, Track track, Report *report) {
    for (size_t i = 0; i < part_count(&track); i++) {
        const Value *part = part_of(&track, i);
        track.varies |= value_varies(part);
        track.uses_symbols |= part->track && part->track->uses_symbols;
    }
    track.number = timeline_track_count(timeline);
    Track *added = arena_copy(timeline->arena, &track, 1, sizeof track, report);
    if (!added)
        return NULL;
    *(timeline->last ? &timeline->last->next : &timeline->first) = added;
    timeline->last = added;
    return added;
}

static bool check_key(const Key *key, const TrackInfo *info, Report *report) {
    const double *value = key->value.constant;
    if (!isfinite(key->time.value) || !all_finite(value))
        return report_error(report, key->place, "a key's time and value must be finite numbers");
    if (info->quaternion && !key->value.track && value[0] == 0 && value[1] == 0 && value[2] == 0 && value[3] == 0)
        return report_error(report, key->place, "a quaternion cannot be all zeros");
    return true;
}

const Track *timeline_add_keys(Timeline *timeline, TrackInfo info, const Key *keys, size_t count, Curve curve,
                               After after, Report *report) {
    if (count == 0) {
        report_error(report, info.place, "there must be at least one key");
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        if (!check_key(&keys[i], &info, report))
            return NULL;
        if (!keys[i].time.relative && (!timeline->has_absolute_key || keys[i].time.value > timeline->last_key)) {
            timeline->has_absolute_key = true;
            timeline->last_key = keys[i].time.value;
        }
    }
    Track track = {.kind = TRACK_KEYS, .varies = count > 1 ? VARIES_WITH_TIME : 0, .info = info};
    track.keys = (Keys){.count = count, .curve = curve, .after = after};
    track.keys.items = arena_copy(timeline->arena, keys, count, sizeof *keys, report);
    return track.keys.items ? add_track(timeline, track, report) : NULL;
}

const Track *timeline_add_formula(Timeline *timeline, TrackInfo info, const Formula *formula, Report *report) {
    Track track = {.kind = TRACK_FORMULA, .info = info, .formula = formula};
    track.varies = formula_varies(formula);
    track.uses_symbols = formula_symbol_count(formula) > 0;
    return add_track(timeline, track, report);
}

const Track *timeline_add_components(Timeline *timeline, TrackInfo info, const Value *components, Report *report) {
    Track track = {.kind = TRACK_COMPONENTS, .info = info};
    track.components = arena_copy(timeline->arena, components, (size_t)info.width, sizeof *components, report);
    return track.components ? add_track(timeline, track, report) : NULL;
}

const Track *timeline_add_path(Timeline *timeline, TrackInfo info, const Vec3 *points, size_t count, bool closed,
                               Value progress, Report *report) {
    if (count == 0) {
        report_error(report, info.place, "a path needs at least one point");
        return NULL;
    }
    Track track = {.kind = TRACK_PATH, .info = info};
    if (progress.given || progress.track) {
        track.path.progress = arena_copy(timeline->arena, &progress, 1, sizeof progress, report);
        if (!track.path.progress)
            return NULL;
    } else
        track.varies = VARIES_WITH_TIME;
    track.path.curve = path_create(timeline->arena, points, count, closed, report);
    return track.path.curve ? add_track(timeline, track, report) : NULL;
}

bool timeline_last_key(const Timeline *timeline, double *seconds) {
    if (timeline->has_absolute_key)
        *seconds = timeline->last_key;
    return timeline->has_absolute_key;
}

static bool gather_key_times(const Track *track, Times *times, Report *report) {
    for (size_t i = 0; i < part_count(track); i++) {
        const Track *part = part_of(track, i)->track;
        if (track->kind == TRACK_KEYS && !list_push(times, track->keys.items[i].time.value, report))
            return false;
        if (part && !gather_key_times(part, times, report))
            return false;
    }
    return true;
}

static int compare_times(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void sort_distinct(Times *times) {
    bool rising = true;
    for (size_t i = 1; i < times->count; i++)
        rising &= times->items[i - 1] < times->items[i];
    if (rising)
        return;
    qsort(times->items, times->count, sizeof(double), compare_times);
    size_t kept = 1;
    for (size_t i = 1; i < times->count; i++)
        if (times->items[i] > times->items[kept - 1])
            times->items[kept++] = times->items[i];
    times->count = kept;
}

static bool list_key_times(Track *track, Arena *arena, Times *times, Report *report) {
    times->count = 0;
    if (!gather_key_times(track, times, report))
        return false;
    sort_distinct(times);
    track->key_time_count = times->count;
    track->key_times = arena_copy(arena, times->items, times->count, sizeof(double), report);
    return track->key_times != NULL;
}

bool timeline_finish(Timeline *timeline, const Clock *clock, Report *report) {
    Times times = {0};
    bool finished = true;
    for (Track *track = timeline->first; track; track = track->next) {
        if (track->kind == TRACK_KEYS)
            finished &= keys_finish(&track->keys, &track->info, clock, timeline->arena, report);
        if (finished && track->info.name)
            finished = list_key_times(track, timeline->arena, &times, report);
    }
    free(times.items);
    return finished;
}

static void fill(double out[VALUE_WIDTH], double number) {
    for (int c = 0; c < VALUE_WIDTH; c++)
        out[c] = number;
}

static bool sample_number(const Value *value, const Moment *moment, double *number, Report *report);

static bool sample_formula(const Formula *formula, const Moment *moment, double *number, Report *report) {
    *number = formula_evaluate(formula, moment, NULL);
    return isfinite(*number) || formula_report_not_finite(formula, moment, *number, report);
}

static bool sample_components(const Track *track, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    fill(out, 0);
    for (int c = 0; c < track->info.width; c++)
        if (!sample_number(&track->components[c], moment, &out[c], report))
            return false;
    return true;
}

static bool sample_path(const Track *track, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    double progress = moment->variables[VARIABLE_U];
    if (track->path.progress && !sample_number(track->path.progress, moment, &progress, report))
        return false;
    Vec3 point = path_point(track->path.curve, progress);
    out[0] = point.x;
    out[1] = point.y;
    out[2] = point.z;
    out[3] = 0;
    return true;
}

static bool sample_number(const Value *value, const Moment *moment, double *number, Report *report) {
    if (value->track && value->track->kind == TRACK_FORMULA)
        return sample_formula(value->track->formula, moment, number, report);
    double components[VALUE_WIDTH];
    if (!value_sample(value, moment, components, report))
        return false;
    *number = components[0];
    return true;
}

bool track_sample(const Track *track, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    bool sampled = track->kind == TRACK_FORMULA      ? sample_formula(track->formula, moment, out, report)
                   : track->kind == TRACK_COMPONENTS ? sample_components(track, moment, out, report)
                   : track->kind == TRACK_PATH       ? sample_path(track, moment, out, report)
                                                     : keys_sample(&track->keys, &track->info, moment, out, report);
    if (!sampled)
        return false;
    if (track->kind == TRACK_FORMULA || track->info.width == 1)
        fill(out, out[0]);
    return all_finite(out) || moment_report_error(moment, track->info.place, "this is not a finite number", report);
}

unsigned track_varies(const Track *track) {
    return track->varies;
}

const Track *timeline_next_track(const Timeline *timeline, const Track *previous) {
    const Track *track = previous ? previous->next : timeline->first;
    while (track && !track->info.name)
        track = track->next;
    return track;
}

const TrackInfo *track_info(const Track *track) {
    return &track->info;
}

size_t track_number(const Track *track) {
    return track->number;
}

size_t track_key_count(const Track *track) {
    return track->key_time_count;
}

double track_key_time(const Track *track, size_t index) {
    return track->key_times[index];
}
