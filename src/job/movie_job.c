#include <math.h>
#include <unistd.h>

#include "base/stopwatch.h"
#include "job/pipeline.h"
#include "job/runs.h"
#include "media/movie/movie.h"

enum { PART_SECONDS = 2 };

typedef struct {
    Movie movie;
    MovieEncoder *encoder;
    int64_t saved; // frames, in the parts that this run finished
} MovieRun;

static Movie describe_movie(const Workspace *workspace) {
    const Plan *plan = workspace->plan;
    FrameRate fps = plan->encoding.settings.fps;
    int64_t length = llround(fmax((double)PART_SECONDS * fps.numerator / fps.denominator, 1));
    return (Movie){.encoding = &plan->encoding,
                   .folder = workspace->folder,
                   .parts = {workspace->stem, plan->count, length},
                   .seconds = plan->seconds,
                   .sound = plan->sound,
                   .sound_start = clock_frame_time(&plan->animation->clock, plan->first)};
}

static bool find_missing_parts(const Plan *plan, const Parts *parts, bool *wanted, JobStats *stats, Report *report) {
    for (int64_t index = 0; index < part_count(parts); index++) {
        if (!plan_owns(plan, index))
            continue;
        if (plan->options->fresh) {
            char path[PATH_MAX];
            part_path(parts, index, path);
            unlink(path);
        }
        int64_t frames = part_frames(parts, index);
        stats->frames += frames;
        if (part_is_whole(parts, index))
            stats->kept += frames;
        else
            for (int64_t k = 0; k < frames; k++)
                wanted[index * parts->length + k] = true;
        if (report_cancelled(report))
            return false;
    }
    return true;
}

static bool encode_frame_of_part(void *user, int worker, int64_t position, Image *image, Report *report) {
    (void)worker;
    MovieRun *run = user;
    if (!movie_encode(run->encoder, position, image, report))
        return false;
    const Parts *parts = &run->movie.parts;
    int64_t index = part_holding(parts, position), frames = part_frames(parts, index);
    if (position + 1 == index * parts->length + frames)
        run->saved += frames;
    return true;
}

bool run_movie(const Workspace *workspace, bool *wanted, JobStats *stats, Report *report) {
    const Plan *plan = workspace->plan;
    MovieRun run = {.movie = describe_movie(workspace)};
    double start = seconds_now();
    if (!find_missing_parts(plan, &run.movie.parts, wanted, stats, report))
        return false;
    stats->join_seconds += seconds_now() - start;

    run.encoder = movie_encoder_create(&run.movie, report);
    bool ok = run.encoder && pipeline_run(plan, wanted, (FrameSink){encode_frame_of_part, &run, 1}, stats, report);
    movie_encoder_destroy(run.encoder);
    stats->kept += run.saved;
    if (!ok || plan->options->shard_count)
        return ok;

    start = seconds_now();
    ok = movie_join(&run.movie, report);
    stats->join_seconds += seconds_now() - start;
    return ok;
}
