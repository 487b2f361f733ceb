// A job worked out and checked: which frames go where, and how they are stored.
#pragma once

#include "animation/animation.h"
#include "job/work/options.h"
#include "media/encode/encoding.h"
#include "system/paths.h"

typedef enum { PLAN_MOVIE, PLAN_SEQUENCE, PLAN_STILL } PlanKind;

// It points into itself, so it must not be copied. A frame's position is its place in the job, from 0.
typedef struct {
    PlanKind kind;
    const Animation *animation;
    const JobOptions *options;
    char output[PATH_MAX];
    Pattern pattern; // has a place for a number only in a sequence
    Encoding encoding;
    Buffer identity; // all about the encoding that decides what is written
    int threads;
    int64_t first, step, count;
    double seconds;    // that the frames last
    const char *sound; // where there is one and the format holds it
} Plan;

// Refuses all that can be refused before the first ray. Free it even after a failure.
bool plan_make(Plan *plan, PlanKind kind, const Animation *animation, const JobOptions *options, Report *report);
void plan_free(Plan *plan);

static inline int64_t plan_frame(const Plan *plan, int64_t position) {
    return plan->first + position * plan->step;
}

// Pieces of work are dealt to the shards in turn, which evens out a movie's heavy stretches.
static inline bool plan_owns(const Plan *plan, int64_t piece) {
    return !plan->options->shard_count || piece % plan->options->shard_count == plan->options->shard - 1;
}

bool plan_is_to_standard_output(const Plan *plan);
