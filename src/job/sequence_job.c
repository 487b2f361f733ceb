#include <errno.h>

#include "job/pipeline.h"
#include "job/runs.h"
#include "job/work/journal.h"
#include "system/draft.h"

// Each worker holds a few frames' worth of memory.
enum { MAX_WORKERS = 16 };

typedef struct {
    const Workspace *workspace;
    Journal journal;
    StillEncoder *encoders[MAX_WORKERS];
} SequenceRun;

// Returns 0 or an errno.
static int try_to_save(StillFile file, const char *folder, const char *path) {
    Report quiet = {0};
    Draft draft;
    if (draft_open(&draft, folder, path, &quiet) &&
        draft_append(&draft, file.header.data, file.header.length, &quiet) &&
        draft_append(&draft, file.body.data, file.body.length, &quiet))
        draft_publish(&draft, path, &quiet);
    draft_discard(&draft);
    return draft.error;
}

// Where locks do not reach between machines, a run of another range clears the workspace away as it ends. The draft
// then goes beside the image.
bool save_still(StillFile file, const char *folder, const char *path, Report *report) {
    int error = try_to_save(file, folder, path);
    if (error == ENOENT || error == ESTALE) {
        char beside[PATH_MAX];
        path_folder(path, beside);
        error = try_to_save(file, beside, path);
    }
    return !error || report_write_failure(report, path, error);
}

static bool save_frame(void *user, int worker, int64_t position, Image *image, Report *report) {
    SequenceRun *run = user;
    const Plan *plan = run->workspace->plan;
    StillEncoder **encoder = &run->encoders[worker];
    if (!*encoder)
        *encoder = still_encoder_create(&plan->encoding, report);
    char path[PATH_MAX];
    pattern_fill(&plan->pattern, plan_frame(plan, position), path);
    StillFile file;
    return *encoder && still_encode(*encoder, image, &file, report) &&
           save_still(file, run->workspace->folder, path, report) &&
           journal_add(&run->journal, plan_frame(plan, position), path, report);
}

static void find_missing_frames(const Workspace *workspace, bool *wanted, JobStats *stats) {
    const Plan *plan = workspace->plan;
    for (int64_t position = 0; position < plan->count; position++) {
        wanted[position] = plan_owns(plan, position);
        stats->frames += wanted[position];
    }
    if (!plan->options->fresh)
        journal_read(workspace, wanted);
    stats->kept = stats->frames;
    for (int64_t position = 0; position < plan->count; position++)
        stats->kept -= wanted[position];
}

bool run_sequence(const Workspace *workspace, bool *wanted, JobStats *stats, Report *report) {
    const Plan *plan = workspace->plan;
    SequenceRun run = {.workspace = workspace};
    find_missing_frames(workspace, wanted, stats);
    if (!journal_open(&run.journal, workspace, report))
        return false;
    int workers = plan->threads < MAX_WORKERS ? plan->threads : MAX_WORKERS;
    bool ok = pipeline_run(plan, wanted, (FrameSink){save_frame, &run, workers}, stats, report);
    stats->kept += stats->rendered;
    for (int k = 0; k < workers; k++)
        still_encoder_destroy(run.encoders[k]);
    journal_close(&run.journal);
    return ok;
}
