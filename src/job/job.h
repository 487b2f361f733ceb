// Whole pieces of work that end in files. A file appears under its name only when it is whole.
#pragma once

#include "job/frame.h"

// Zeroed, it asks for every frame with the defaults of the animation's quality.
typedef struct {
    const char *output;        // a file, or the pattern or folder of a sequence; "-" is standard output, for one image
    int64_t first, last, step; // `first` and `last`, both included, count where `ranged`; a step of 0 is 1
    int shard, shard_count;    // from 1; 0 for the whole job
    int threads, bits;
    const char *codec, *preset;
    double crf;                         // counts where `has_crf`
    const char *const *encoder_options; // each KEY=VALUE
    size_t encoder_option_count;
    bool ranged, has_crf, fresh;
} JobOptions;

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
