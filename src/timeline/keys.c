#include "timeline/keys.h"

#include <stdlib.h>
#include <string.h>

#include "timeline/curves/cubic.h"

// Where keys' values move, a cubic is fitted afresh for each sample, to this many keys on either side. A key's pull on
// a spline at least halves with each key between; a monotone cubic feels only its neighbours.
enum { SPLINE_REACH = 32, MONOTONE_REACH = 2, WINDOW = 2 * SPLINE_REACH };

// How far, as a part of itself, rounding may have moved a time or a value.
static const double ROUNDING = 1e-13;

typedef double Components[VALUE_WIDTH];

// Between two keys, at one moment. The slopes are a cubic's, times the duration.
typedef struct {
    Components from, to, leaving, arriving;
} Segment;

static double time_of(const Keys *keys, size_t index) {
    return keys->items[index].time.value;
}

static bool is_cubic(const Keys *keys) {
    return keys->curve == CURVE_SMOOTH || keys->curve == CURVE_SPLINE;
}

static double dot(const Components a, const Components b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

// Gives two quaternions at unit length and on one side of the sphere, and returns the angle between them there.
static double align_quaternions(const Components from, const Components to, Components a, Components b) {
    double from_length = sqrt(dot(from, from)), to_length = copysign(sqrt(dot(to, to)), dot(from, to));
    Components gap, sum;
    for (int c = 0; c < VALUE_WIDTH; c++) {
        a[c] = from[c] / from_length;
        b[c] = to[c] / to_length;
        gap[c] = b[c] - a[c];
        sum[c] = b[c] + a[c];
    }
    return 2 * atan2(sqrt(dot(gap, gap)), sqrt(dot(sum, sum)));
}

// Quaternions keep to the arcs between their keys, so their cubic is that of the angle travelled.
static double rise_between(const TrackInfo *info, const Components from, const Components to, int component) {
    Components a, b;
    return info->quaternion ? align_quaternions(from, to, a, b) : to[component] - from[component];
}

static int fitted_width(const TrackInfo *info) {
    return info->quaternion ? 1 : info->width;
}

static void fit_knots(Curve curve, Knot *knots, size_t count, bool periodic) {
    (curve == CURVE_SMOOTH ? cubic_fit_monotone : cubic_fit_spline)(knots, count, periodic);
}

static int compare_keys(const void *left, const void *right) {
    const Key *a = left, *b = right;
    if (a->time.value != b->time.value)
        return a->time.value < b->time.value ? -1 : 1;
    if (a->place.line != b->place.line)
        return a->place.line < b->place.line ? -1 : 1;
    return (a->place.column > b->place.column) - (a->place.column < b->place.column);
}

// In a movie of one frame every percentage is the same time, through no fault of the file. The last pose is seen.
static void keep_last_percentage(Keys *keys) {
    Key last = {0};
    size_t kept = 0;
    bool starts = false;
    for (size_t i = 0; i < keys->count; i++) {
        Key key = keys->items[i];
        starts |= !key.time.relative && key.time.value == 0;
        if (!key.time.relative)
            keys->items[kept++] = key;
        else if (!last.time.relative || key.time.value > last.time.value)
            last = key;
    }
    if (last.time.relative && !starts)
        keys->items[kept++] = last;
    keys->count = kept;
}

static bool report_same_time(const Key *a, const Key *b, Report *report) {
    const Key *first = a->place.line <= b->place.line ? a : b, *second = first == a ? b : a;
    Buffer seconds = {0};
    buffer_printf(&seconds, "%.9g s", a->time.value);
    report_error(report, second->place, "two keys are at the same time, %s: on line %lld and on line %lld",
                 buffer_text(&seconds), (long long)first->place.line, (long long)second->place.line);
    buffer_free(&seconds);
    return false;
}

static bool place_keys(Keys *keys, const Clock *clock, Report *report) {
    if (clock_span(clock) == 0)
        keep_last_percentage(keys);
    bool sorted = true, distinct = true;
    for (size_t i = 0; i < keys->count; i++) {
        keys->items[i].time = (Time){.value = clock_seconds(clock, keys->items[i].time)};
        sorted &= i == 0 || time_of(keys, i - 1) <= time_of(keys, i);
    }
    if (!sorted)
        qsort(keys->items, keys->count, sizeof(Key), compare_keys);
    for (size_t i = 1; distinct && i < keys->count; i++)
        if (!(time_of(keys, i) - time_of(keys, i - 1) > ROUNDING * fabs(time_of(keys, i))))
            distinct = report_same_time(&keys->items[i - 1], &keys->items[i], report);
    return distinct;
}

static bool sample_at_own_time(const Key *key, const Clock *clock, double copy, Components out) {
    Moment moment = moment_at(clock, key->time.value);
    moment.variables[VARIABLE_I] = copy;
    moment.variables[VARIABLE_N] = moment.variables[VARIABLE_LAST] = 2 * copy + 1;
    return value_sample(&key->value, &moment, out, &(Report){0});
}

// Two copies are tried, so that keys of 0 and "=i" do not pass for the same.
static bool ends_as_it_starts(const Keys *keys, const TrackInfo *info, const Clock *clock) {
    const Key *first = keys->items, *last = &keys->items[keys->count - 1];
    for (int copy = 0; copy <= 3; copy += 3) {
        Components start, next, end;
        if (!sample_at_own_time(first, clock, copy, start) || !sample_at_own_time(first + 1, clock, copy, next) ||
            !sample_at_own_time(last, clock, copy, end))
            return false;
        for (int c = 0; c < fitted_width(info); c++) {
            double size = info->quaternion ? 1 : fmax(fabs(start[c]), fabs(next[c]));
            if (!(fabs(rise_between(info, start, end, c)) <= ROUNDING * size))
                return false;
        }
    }
    return true;
}

static bool fit_fixed_keys(Keys *keys, const TrackInfo *info, Arena *arena, Report *report) {
    keys->slopes = arena_allocate(arena, keys->count, sizeof *keys->slopes, report);
    Knot *knots = keys->slopes ? allocate(keys->count, sizeof *knots, report) : NULL;
    if (!knots)
        return false;
    for (int c = 0; c < fitted_width(info); c++) {
        for (size_t i = 0; i + 1 < keys->count; i++) {
            const Key *key = &keys->items[i];
            knots[i].duration = time_of(keys, i + 1) - time_of(keys, i);
            knots[i].rate = rise_between(info, key[0].value.constant, key[1].value.constant, c) / knots[i].duration;
        }
        fit_knots(keys->curve, knots, keys->count, keys->periodic);
        for (size_t i = 0; i < keys->count; i++)
            keys->slopes[i][c] = knots[i].slope;
    }
    free(knots);
    return true;
}

void keys_find_period(Keys *keys, const TrackInfo *info, const Clock *clock) {
    keys->periodic = is_cubic(keys) && keys->count > 1 && clock->loop && ends_as_it_starts(keys, info, clock);
}

bool keys_finish(Keys *keys, const TrackInfo *info, const Clock *clock, Arena *arena, Report *report) {
    if (!place_keys(keys, clock, report))
        return false;
    if (!is_cubic(keys) || keys->count < 2)
        return true;
    keys_find_period(keys, info, clock);
    for (size_t i = 0; i < keys->count; i++)
        if (keys->items[i].value.track)
            return true;
    return fit_fixed_keys(keys, info, arena, report);
}

// The keys round a segment, counted on past the ends where the curve is periodic.
typedef struct {
    ptrdiff_t first, count;
    bool whole;
} Window;

static Window window_around(const Keys *keys, size_t index) {
    ptrdiff_t reach = keys->curve == CURVE_SPLINE ? SPLINE_REACH : MONOTONE_REACH, count = (ptrdiff_t)keys->count;
    if (count <= 2 * reach)
        return (Window){0, count, true};
    ptrdiff_t first = (ptrdiff_t)index + 1 - reach;
    if (!keys->periodic)
        first = first < 0 ? 0 : (first + 2 * reach > count ? count - 2 * reach : first);
    return (Window){first, 2 * reach, false};
}

static size_t wrap_index(ptrdiff_t index, size_t period) {
    return (size_t)(index + (ptrdiff_t)period) % period;
}

static bool fit_moving_segment(const Keys *keys, const TrackInfo *info, size_t index, const Moment *moment,
                               Segment *segment, Report *report) {
    Window window = window_around(keys, index);
    size_t period = keys->periodic && !window.whole ? keys->count - 1 : keys->count;
    size_t at = (size_t)((ptrdiff_t)index - window.first);
    Components values[WINDOW];
    Knot knots[WINDOW];
    for (ptrdiff_t i = 0; i < window.count; i++) {
        size_t key = (size_t)i == at + 1 ? index + 1 : wrap_index(window.first + i, period);
        if (!value_sample(&keys->items[key].value, moment, values[i], report))
            return false;
    }
    *segment = (Segment){0};
    memcpy(segment->from, values[at], sizeof(Components));
    memcpy(segment->to, values[at + 1], sizeof(Components));
    for (int c = 0; c < fitted_width(info); c++) {
        for (ptrdiff_t i = 0; i + 1 < window.count; i++) {
            size_t key = wrap_index(window.first + i, period);
            knots[i].duration = time_of(keys, key + 1) - time_of(keys, key);
            knots[i].rate = rise_between(info, values[i], values[i + 1], c) / knots[i].duration;
        }
        fit_knots(keys->curve, knots, (size_t)window.count, keys->periodic && window.whole);
        segment->leaving[c] = knots[at].slope * knots[at].duration;
        segment->arriving[c] = knots[at + 1].slope * knots[at].duration;
    }
    return true;
}

static bool find_segment(const Keys *keys, const TrackInfo *info, size_t index, const Moment *moment, Segment *segment,
                         Report *report) {
    if (is_cubic(keys) && !keys->slopes)
        return fit_moving_segment(keys, info, index, moment, segment, report);
    double duration = time_of(keys, index + 1) - time_of(keys, index);
    for (int c = 0; c < VALUE_WIDTH; c++) {
        segment->leaving[c] = keys->slopes ? keys->slopes[index][c] * duration : 0;
        segment->arriving[c] = keys->slopes ? keys->slopes[index + 1][c] * duration : 0;
    }
    return value_sample(&keys->items[index].value, moment, segment->from, report) &&
           value_sample(&keys->items[index + 1].value, moment, segment->to, report);
}

// `part` of the way along the curve, and then `beyond` more durations in a straight line.
static double travel(const Keys *keys, const Segment *segment, int c, double rise, double part, double beyond) {
    if (!is_cubic(keys))
        return rise * (part + beyond);
    return cubic_rise(rise, segment->leaving[c], segment->arriving[c], part) + segment->arriving[c] * beyond;
}

static void slerp(const Keys *keys, const Segment *segment, double part, double beyond, Components out) {
    Components a, b;
    double angle = align_quaternions(segment->from, segment->to, a, b);
    double turned = travel(keys, segment, 0, angle, part, beyond);
    double toward = angle > 0 ? sin(turned) / sin(angle) : 0;
    for (int c = 0; c < VALUE_WIDTH; c++)
        out[c] = a[c] * cos(turned) + (b[c] - a[c] * cos(angle)) * toward;
}

static void blend(const Keys *keys, const TrackInfo *info, const Segment *segment, double part, double beyond,
                  Components out) {
    if (info->quaternion) {
        slerp(keys, segment, part, beyond, out);
        return;
    }
    bool bounded = keys->curve == CURVE_SMOOTH && part >= 0 && part <= 1 && beyond == 0;
    for (int c = 0; c < VALUE_WIDTH; c++) {
        double from = segment->from[c], to = segment->to[c];
        out[c] = from + travel(keys, segment, c, to - from, part, beyond);
        if (bounded) // even against rounding
            out[c] = from < to ? clamp(out[c], from, to) : clamp(out[c], to, from);
    }
}

// Brings a time after the last key back among the keys, where they repeat.
static double fold_time(const Keys *keys, double time, double slack) {
    double start = time_of(keys, 0), length = time_of(keys, keys->count - 1) - start;
    if (keys->after != AFTER_REPEAT && keys->after != AFTER_PINGPONG)
        return time;
    double passes = floor((time - start + slack) / length), within = time - start - passes * length;
    return start + (keys->after == AFTER_PINGPONG && fmod(passes, 2) == 1 ? length - within : within);
}

// The last key at or before the time, or the first.
static size_t key_before(const Keys *keys, double time) {
    size_t low = 0, high = keys->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (time_of(keys, middle) <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

bool keys_sample(const Keys *keys, const TrackInfo *info, const Moment *moment, double out[VALUE_WIDTH],
                 Report *report) {
    size_t last = keys->count - 1;
    double time = moment->variables[VARIABLE_T], slack = ROUNDING * fabs(time);
    if (last > 0 && time > time_of(keys, last) + slack)
        time = fold_time(keys, time, slack);
    size_t index = key_before(keys, time + slack);
    bool holds = index == last && (last == 0 || keys->after != AFTER_CONTINUE);
    if (holds || keys->curve == CURVE_STEP || time <= time_of(keys, index) + slack)
        return value_sample(&keys->items[index].value, moment, out, report);

    size_t leaving = index == last ? last - 1 : index;
    const Ease *ease = &keys->items[leaving].ease;
    double part = (time - time_of(keys, index)) / (time_of(keys, leaving + 1) - time_of(keys, leaving));
    Segment segment;
    if (!find_segment(keys, info, leaving, moment, &segment, report))
        return false;
    if (index == last)
        blend(keys, info, &segment, 1, part * ease_final_slope(ease), out);
    else
        blend(keys, info, &segment, ease_apply(ease, part), 0, out);
    return true;
}
