// Renders frames on the caller's thread and its pool, while other threads store the ones before. A fixed ring of
// images stands between them, so memory does not depend on the count of frames.
#pragma once

#include "job/job.h"
#include "job/work/plan.h"

typedef struct {
    // Frames are handed out in order. `worker` is below `workers`, and each is one thread.
    bool (*store)(void *user, int worker, int64_t position, Image *image, Report *report);
    void *user;
    int workers;
} FrameSink;

// Makes the plan's frames whose positions are `wanted`, and adds to `stats`, whose `frames` and `kept` say where the
// progress starts.
bool pipeline_run(const Plan *plan, const bool *wanted, FrameSink sink, JobStats *stats, Report *report);
