// OUTPUT.partial/, the folder where unfinished work waits.
//
// Correctness does not rest on locks, which some cluster file systems lack: every file is written under a unique name
// and renamed, and its name starts with the job's fingerprint. The lock only keeps one run from clearing away, or
// writing over, what another is using.
#pragma once

#include "job/work/fingerprint.h"

#define JOURNAL_SUFFIX ".done"

typedef struct {
    const Plan *plan;
    char folder[PATH_MAX];
    char stem[PATH_MAX]; // the folder and the fingerprint; a dash and a number follow it in a file's path
    int lock;
} Workspace;

// Waits for any run that is in the way. Shards work side by side, and so do sequences whose ranges do not meet.
// Close it even after a failure.
bool workspace_open(Workspace *workspace, const Plan *plan, Report *report);

// Unless this is a shard or another run is at work, removes our drafts, with `finished` all our files, and the folder
// if it is then empty.
void workspace_close(Workspace *workspace, bool finished);

// Calls `visit` with the path of each file of this fingerprint that ends in `suffix`.
void workspace_list(const Workspace *workspace, const char *suffix, void (*visit)(void *user, const char *path),
                    void *user);
