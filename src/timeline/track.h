// Values that move. A loader adds tracks to a timeline and finishes it; from then on they never change.
#pragma once

#include "base/vec.h"
#include "timeline/curves/ease.h"
#include "timeline/formula.h"

enum { VALUE_WIDTH = 4 };

typedef struct Track Track;
typedef struct Timeline Timeline;

// A number, vector, colour or quaternion: its track's where it has one, else the constant.
typedef struct {
    double constant[VALUE_WIDTH];
    const Track *track;
    bool given; // by the user, and not as a default
} Value;

typedef enum { CURVE_LINEAR, CURVE_STEP, CURVE_SMOOTH, CURVE_SPLINE } Curve;
typedef enum { AFTER_HOLD, AFTER_REPEAT, AFTER_PINGPONG, AFTER_CONTINUE } After;

typedef struct {
    Time time;
    Value value; // may itself move
    Ease ease;
    Place place;
} Key;

// What every kind of track has.
typedef struct {
    const char *name; // such as "objects.ball.position"; NULL for a part of another track
    int width;        // components
    bool quaternion;  // keys blend by the shortest slerp
    Place place;
} TrackInfo;

// The timeline and its tracks live in the arena. Arrays given to it are copied.
Timeline *timeline_create(Arena *arena, Report *report);

const Track *timeline_add_keys(Timeline *timeline, TrackInfo info, const Key *keys, size_t count, Curve curve,
                               After after, Report *report);
// Gives the formula's result in every component.
const Track *timeline_add_formula(Timeline *timeline, TrackInfo info, const Formula *formula, Report *report);
// One number for each component.
const Track *timeline_add_components(Timeline *timeline, TrackInfo info, const Value *components, Report *report);
// `progress` is u unless given.
const Track *timeline_add_path(Timeline *timeline, TrackInfo info, const Vec3 *points, size_t count, bool closed,
                               Value progress, Report *report);

// False where no key has an absolute time.
bool timeline_last_key(const Timeline *timeline, double *seconds);

// Places, sorts and checks the keys, and fits their curves. Nothing may be sampled before it.
bool timeline_finish(Timeline *timeline, const Clock *clock, Report *report);

// For formulas to be compiled with. See symbol.h.
Symbols *timeline_symbols(Timeline *timeline);

// After timeline_finish, and once each symbol has its meaning. Until then, a formula that uses a symbol gives NaN, and
// it is not known what it varies with.
bool timeline_link(Timeline *timeline, const Clock *clock, Report *report);

// A track of one number gives it in every component. A result that is not finite is an error.
bool track_sample(const Track *track, const Moment *moment, double out[VALUE_WIDTH], Report *report);

static inline bool value_sample(const Value *value, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    if (value->track)
        return track_sample(value->track, moment, out, report);
    for (int i = 0; i < VALUE_WIDTH; i++)
        out[i] = value->constant[i];
    return true;
}

// These give a set of Varies.
unsigned track_varies(const Track *track);

static inline unsigned value_varies(const Value *value) {
    return value->track ? track_varies(value->track) : 0;
}

// The named tracks in the order of adding, for plots: NULL gives the first, and the last gives NULL.
const Track *timeline_next_track(const Timeline *timeline, const Track *previous);
const TrackInfo *track_info(const Track *track);

// Tracks are numbered from 0 in the order of adding, with their parts.
size_t timeline_track_count(const Timeline *timeline);
size_t track_number(const Track *track);

// The times of a named track's keys and of its parts' keys, in seconds and in order.
size_t track_key_count(const Track *track);
double track_key_time(const Track *track, size_t index);
