#include "job/job.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/stopwatch.h"
#include "job/runs.h"
#include "media/convert.h"
#include "system/draft.h"

static PlanKind plan_kind(JobKind kind) {
    return kind == JOB_MOVIE ? PLAN_MOVIE : PLAN_SEQUENCE;
}

bool job_check(JobKind kind, const Animation *animation, const JobOptions *options, Report *report) {
    Plan plan;
    bool ok = plan_make(&plan, plan_kind(kind), animation, options, report);
    plan_free(&plan);
    return ok;
}

static bool run_plan(const Plan *plan, JobStats *stats, Report *report) {
    bool *wanted = allocate((size_t)plan->count, sizeof *wanted, report);
    if (!wanted)
        return false;
    Workspace workspace;
    double start = seconds_now();
    bool ok = workspace_open(&workspace, plan, report);
    stats->join_seconds += seconds_now() - start;
    ok = ok && (plan->kind == PLAN_MOVIE ? run_movie : run_sequence)(&workspace, wanted, stats, report);
    start = seconds_now();
    workspace_close(&workspace, ok);
    stats->join_seconds += seconds_now() - start;
    free(wanted);
    return ok;
}

bool job_run(JobKind kind, const Animation *animation, const JobOptions *options, JobStats *stats, Report *report) {
    *stats = (JobStats){0};
    Plan plan;
    bool ok = plan_make(&plan, plan_kind(kind), animation, options, report) && run_plan(&plan, stats, report);
    plan_free(&plan);
    return ok;
}

bool job_discard(JobKind kind, const Animation *animation, const JobOptions *options, Report *report) {
    JobOptions whole = *options;
    whole.shard = whole.shard_count = 0;
    whole.fresh = true;
    Plan plan;
    Workspace workspace;
    Report quiet = {0}; // job_check has given the warnings
    bool ok = plan_make(&plan, plan_kind(kind), animation, &whole, &quiet);
    if (ok) {
        ok = workspace_open(&workspace, &plan, report);
        workspace_close(&workspace, ok);
    } else {
        job_check(kind, animation, &whole, report);
    }
    plan_free(&plan);
    return ok;
}

static bool write_to_standard_output(StillFile file, Report *report) {
    int error = write_fully(STDOUT_FILENO, -1, file.body.data, file.body.length);
    return !error || report_write_failure(report, "to standard output", error);
}

static bool write_still(const Plan *plan, Image *image, Report *report) {
    char folder[PATH_MAX];
    path_folder(plan->output, folder);
    StillEncoder *encoder = still_encoder_create(&plan->encoding, report);
    StillFile file;
    bool ok = encoder && still_encode(encoder, image, &file, report) && !report_cancelled(report) &&
              (plan_is_to_standard_output(plan)
                   ? write_to_standard_output(file, report)
                   : make_folder(folder, plan->output, report) && save_still(file, folder, plan->output, report));
    still_encoder_destroy(encoder);
    return ok;
}

static bool render_still(const Plan *plan, double seconds, Image *image, JobStats *stats, Report *report) {
    Pool *pool = pool_create(plan->threads, report);
    FrameRenderer *renderer = pool ? frame_renderer_create(plan->animation, pool, report) : NULL;
    bool ok = renderer && frame_render(renderer, (FrameRequest){.seconds = seconds}, image, report);
    if (renderer)
        stats->frame = frame_renderer_stats(renderer);
    frame_renderer_destroy(renderer);
    pool_destroy(pool);
    return ok;
}

bool job_write_still(const Animation *animation, double seconds, const JobOptions *options, JobStats *stats,
                     Report *report) {
    *stats = (JobStats){.frames = 1};
    Plan plan;
    Image image = {0};
    bool ok = plan_make(&plan, PLAN_STILL, animation, options, report) &&
              image_create(&image, animation->width, animation->height, plan.encoding.pixels, report) &&
              render_still(&plan, seconds, &image, stats, report);
    double start = seconds_now();
    ok = ok && write_still(&plan, &image, report);
    stats->encode_seconds = seconds_now() - start;
    stats->rendered = stats->kept = ok;
    image_free(&image);
    plan_free(&plan);
    return ok;
}

bool job_write_image(const Animation *animation, const Image *image, const JobOptions *options, Report *report) {
    Animation shown = *animation; // as the image has it
    shown.width = image->width;
    shown.height = image->height;
    if (image->format == PIXELS_RGB8)
        shown.background.kind = BACKGROUND_GRADIENT;
    Plan plan;
    Image converted = {0};
    bool srgb = animation->settings.transfer == TRANSFER_SRGB;
    bool ok = plan_make(&plan, PLAN_STILL, &shown, options, report) &&
              image_convert(image, plan.encoding.pixels, srgb, &converted, report) &&
              write_still(&plan, &converted, report);
    image_free(&converted);
    plan_free(&plan);
    return ok;
}
