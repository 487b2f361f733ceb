// Whole pieces of work that end in files. A file appears under its name only when it is whole.
#pragma once

#include "job/frame.h"
#include "job/work/options.h"

typedef struct {
    int64_t frames, rendered; // in the job or its shard, and by this run
    int64_t kept;             // after a stop: those that the same job need not make again
    FrameStats frame;
    double encode_seconds; // beside the tracing, summed over the threads that feed encoders
    double join_seconds;   // all that parts add: finding, joining and removing them
} JobStats;

typedef enum { JOB_MOVIE, JOB_FRAMES } JobKind;

// Refuses what can be refused before the first ray, and otherwise does nothing that lasts.
bool job_check(JobKind kind, const Animation *animation, const JobOptions *options, Report *report);

// Checks, then carries on from whatever an earlier run or another shard left. Fills `stats` even when it fails.
bool job_run(JobKind kind, const Animation *animation, const JobOptions *options, JobStats *stats, Report *report);

// Removes whatever unfinished work waits for that output.
bool job_discard(JobKind kind, const Animation *animation, const JobOptions *options, Report *report);

bool job_write_still(const Animation *animation, double seconds, const JobOptions *options, JobStats *stats,
                     Report *report);

// Saves a picture that was made elsewhere, in the format that the output's extension names.
bool job_write_image(const Animation *animation, const Image *image, const JobOptions *options, Report *report);

// Submits `shards` shards as a Slurm job array, and the plain run after them. `command` is that plain run's words,
// the program first, ended by NULL.
bool job_submit_slurm(const char *const *command, int shards, int threads, Report *report);
