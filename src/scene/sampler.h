// Reads values at one moment. The first error is reported and sticks, so a caller checks `failed` once, at the end.
#pragma once

#include "timeline/track.h"

typedef struct {
    Moment moment;
    Report *report;
    bool failed;
} Sampler;

static inline Sampler sampler_at(const Clock *clock, double seconds, Report *report) {
    return (Sampler){.moment = moment_at(clock, seconds), .report = report};
}

// After a failure, a value gives its constant.
static inline const double *sample(Sampler *sampler, const Value *value, double room[VALUE_WIDTH]) {
    if (!value->track || sampler->failed)
        return value->constant;
    sampler->failed = !track_sample(value->track, &sampler->moment, room, sampler->report);
    return sampler->failed ? value->constant : room;
}

static inline double sample_number(Sampler *sampler, const Value *value) {
    double room[VALUE_WIDTH];
    return *sample(sampler, value, room);
}

static inline Vec3 sample_vector(Sampler *sampler, const Value *value) {
    double room[VALUE_WIDTH];
    const double *components = sample(sampler, value, room);
    return vec3(components[0], components[1], components[2]);
}

// An ease or a spline may swing a size, a weight or a colour below 0; these two stop there.
static inline double sample_amount(Sampler *sampler, const Value *value) {
    return clamp(sample_number(sampler, value), 0, INFINITY);
}

static inline Vec3 sample_amounts(Sampler *sampler, const Value *value) {
    Vec3 v = sample_vector(sampler, value);
    return vec3(clamp(v.x, 0, INFINITY), clamp(v.y, 0, INFINITY), clamp(v.z, 0, INFINITY));
}

// These two fail where the value has no meaning. A direction comes at unit length.
double sample_positive(Sampler *sampler, const Value *value, const char *name);
Vec3 sample_direction(Sampler *sampler, const Value *value, const char *name);

// Where a moving value was written; a constant's place is not kept.
Place value_place(const Value *value, Place otherwise);

// Reports the problem with the time, unless there has been one already.
void sampler_fail(Sampler *sampler, Place place, const char *format, ...) PRINTF_LIKE(3);

// The time of one of `count` frames spread over the movie; of three or more, two are its ends. They are unevenly
// spaced, so that they keep step with no repeating motion, and each `variant` has others.
double spread_frame_time(const Clock *clock, int64_t index, int64_t count, size_t variant);
