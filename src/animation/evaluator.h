// Reads values at one moment. The first error is reported and sticks, so a caller checks `failed` once, at the end.
#pragma once

#include "timeline/track.h"

typedef struct {
    Moment moment;
    Report *report;
    bool failed;
} Evaluator;

static inline Evaluator evaluator_at(const Clock *clock, double seconds, Report *report) {
    return (Evaluator){.moment = moment_at(clock, seconds), .report = report};
}

// After a failure, a value gives its constant.
static inline const double *evaluate(Evaluator *evaluator, const Value *value, double room[VALUE_WIDTH]) {
    if (!value->track || evaluator->failed)
        return value->constant;
    evaluator->failed = !track_sample(value->track, &evaluator->moment, room, evaluator->report);
    return evaluator->failed ? value->constant : room;
}

static inline double evaluate_number(Evaluator *evaluator, const Value *value) {
    double room[VALUE_WIDTH];
    return *evaluate(evaluator, value, room);
}

static inline Vec3 evaluate_vector(Evaluator *evaluator, const Value *value) {
    double room[VALUE_WIDTH];
    const double *components = evaluate(evaluator, value, room);
    return vec3(components[0], components[1], components[2]);
}

// An ease or a spline may swing a size, a weight or a colour below 0; these two stop there.
static inline double evaluate_amount(Evaluator *evaluator, const Value *value) {
    return clamp(evaluate_number(evaluator, value), 0, INFINITY);
}

static inline Vec3 evaluate_amounts(Evaluator *evaluator, const Value *value) {
    Vec3 v = evaluate_vector(evaluator, value);
    return vec3(clamp(v.x, 0, INFINITY), clamp(v.y, 0, INFINITY), clamp(v.z, 0, INFINITY));
}

static inline double evaluate_fraction(Evaluator *evaluator, const Value *value) {
    return clamp(evaluate_number(evaluator, value), 0, 1);
}

// These two fail where the value has no meaning. A direction comes at unit length.
double evaluate_positive(Evaluator *evaluator, const Value *value, const char *name);
Vec3 evaluate_direction(Evaluator *evaluator, const Value *value, const char *name);

// Where a moving value was written; a constant's place is not kept.
Place value_place(const Value *value, Place otherwise);

// Reports the problem with the time, unless there has been one already.
void evaluator_fail(Evaluator *evaluator, Place place, const char *format, ...) PRINTF_LIKE(3);

// The time of one of `count` frames spread over the movie; of three or more, two are its ends. They are unevenly
// spaced, so that they keep step with no repeating motion, and each `variant` has others.
double spread_frame_time(const Clock *clock, int64_t index, int64_t count, size_t variant);

// The same for three or more parts from 0 to 1.
double spread_part(int index, int count);

// A set of Varies.
static inline unsigned any_varies(const Value *const *values) {
    unsigned varies = 0;
    for (; *values; values++)
        varies |= value_varies(*values);
    return varies;
}

#define ANY_VARIES(...) any_varies((const Value *const[]){__VA_ARGS__, NULL})
