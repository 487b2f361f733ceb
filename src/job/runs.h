// The two kinds of job that can be resumed. `wanted` has a zeroed flag for each position of the plan.
#pragma once

#include "job/job.h"
#include "job/work/workspace.h"
#include "media/encode/still.h"

bool run_movie(const Workspace *workspace, bool *wanted, JobStats *stats, Report *report);
bool run_sequence(const Workspace *workspace, bool *wanted, JobStats *stats, Report *report);

// Through a draft in `folder`.
bool save_still(StillFile file, const char *folder, const char *path, Report *report);
