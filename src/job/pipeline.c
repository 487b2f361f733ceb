#include "job/pipeline.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/stopwatch.h"
#include "job/work/fingerprint.h"

// Beyond one for each worker: one being traced, and some to ride out an encoder's uneven pace.
enum { SPARE_SLOTS = 3 };

// Thousands of input files take longer to look at than a frame to trace, so that gets only this part of the time.
static const double CHECKING_SHARE = 0.02;

typedef struct {
    Image image;
    int64_t position;
    enum { SLOT_FREE, SLOT_FILLING, SLOT_READY, SLOT_STORING } state;
} Slot;

typedef struct {
    const Plan *plan;
    FrameSink sink;
    Report *report;
    int slot_count;
    pthread_mutex_t lock; // guards all that follows, but for a slot's image while one thread has it
    pthread_cond_t slot_freed, slot_ready;
    Slot *slots;
    JobStats *stats;
    Progress progress;
    int workers_numbered;
    bool all_traced, failed;
} Pipeline;

// The first free slot, so that images are allocated only if they are needed; of the ready ones, the earliest.
static Slot *find_slot(const Pipeline *pipeline, unsigned state) {
    Slot *found = NULL;
    for (Slot *slot = pipeline->slots; slot < pipeline->slots + pipeline->slot_count; slot++)
        if (slot->state == state && (!found || (state == SLOT_READY && slot->position < found->position)))
            found = slot;
    return found;
}

// Called with the lock, which it lets go of meanwhile.
static void store_slot(Pipeline *pipeline, Slot *slot, int worker) {
    slot->state = SLOT_STORING;
    pthread_mutex_unlock(&pipeline->lock);
    double start = seconds_now();
    bool stored = !report_cancelled(pipeline->report) &&
                  pipeline->sink.store(pipeline->sink.user, worker, slot->position, &slot->image, pipeline->report);
    double seconds = seconds_now() - start;
    pthread_mutex_lock(&pipeline->lock);
    slot->state = SLOT_FREE;
    pipeline->stats->encode_seconds += seconds;
    pipeline->stats->rendered += stored;
    pipeline->progress.done += stored;
    pipeline->failed |= !stored;
    pthread_cond_signal(&pipeline->slot_freed);
}

static void *store_frames(void *argument) {
    Pipeline *pipeline = argument;
    pthread_mutex_lock(&pipeline->lock);
    int worker = pipeline->workers_numbered++;
    while (!pipeline->failed) {
        Slot *slot = find_slot(pipeline, SLOT_READY);
        if (slot)
            store_slot(pipeline, slot, worker);
        else if (pipeline->all_traced)
            break;
        else
            pthread_cond_wait(&pipeline->slot_ready, &pipeline->lock);
    }
    pthread_mutex_unlock(&pipeline->lock);
    return NULL;
}

// NULL once the work has to stop. Progress is told from here, so that it comes on the caller's thread.
static Slot *take_free_slot(Pipeline *pipeline) {
    pthread_mutex_lock(&pipeline->lock);
    Slot *slot = NULL;
    while (!pipeline->failed && !(slot = find_slot(pipeline, SLOT_FREE)))
        pthread_cond_wait(&pipeline->slot_freed, &pipeline->lock);
    if (slot)
        slot->state = SLOT_FILLING;
    Progress progress = pipeline->progress;
    pthread_mutex_unlock(&pipeline->lock);
    return slot && report_progress(pipeline->report, progress) ? slot : NULL;
}

// With no worker threads, it stores the frame itself.
static void hand_over(Pipeline *pipeline, Slot *slot, int64_t position, bool threaded) {
    pthread_mutex_lock(&pipeline->lock);
    slot->position = position;
    slot->state = SLOT_READY;
    if (threaded)
        pthread_cond_signal(&pipeline->slot_ready);
    else
        store_slot(pipeline, slot, 0);
    pthread_mutex_unlock(&pipeline->lock);
}

static bool check_inputs(const Animation *animation, double *time_spent, double start, Report *report) {
    double now = seconds_now();
    if (*time_spent > CHECKING_SHARE * (now - start))
        return true;
    bool unchanged = fingerprint_still_holds(animation, report);
    *time_spent += seconds_now() - now;
    return unchanged;
}

static bool trace_frames(Pipeline *pipeline, const bool *wanted, FrameRenderer *renderer, bool threaded) {
    const Plan *plan = pipeline->plan;
    const Encoding *encoding = &plan->encoding;
    Report *report = pipeline->report;
    double start = seconds_now(), checking = 0;
    for (int64_t position = 0; position < plan->count; position++) {
        if (!wanted[position])
            continue;
        Slot *slot = take_free_slot(pipeline);
        if (!slot || (!slot->image.pixels && !image_create(&slot->image, encoding->settings.width,
                                                           encoding->settings.height, encoding->pixels, report)))
            return false;
        FrameRequest request = {.seconds = clock_frame_time(&plan->animation->clock, plan_frame(plan, position))};
        if (!frame_render(renderer, request, &slot->image, report) || report_cancelled(report) ||
            !check_inputs(plan->animation, &checking, start, report))
            return false;
        hand_over(pipeline, slot, position, threaded);
    }
    return fingerprint_still_holds(plan->animation, report);
}

// If tracing fails, the frames before are still stored.
static bool run_threads(Pipeline *pipeline, const bool *wanted, FrameRenderer *renderer, pthread_t *threads) {
    int workers = pipeline->plan->threads > 1 ? pipeline->sink.workers : 0, started = 0, error = 0;
    while (started < workers && !(error = pthread_create(&threads[started], NULL, store_frames, pipeline)))
        started++;
    bool traced = error ? report_failure(pipeline->report, "cannot start a thread: %s", strerror(error))
                        : trace_frames(pipeline, wanted, renderer, workers > 0);
    pthread_mutex_lock(&pipeline->lock);
    pipeline->all_traced = true;
    pthread_cond_broadcast(&pipeline->slot_ready);
    pthread_mutex_unlock(&pipeline->lock);
    for (int k = 0; k < started; k++)
        pthread_join(threads[k], NULL);
    return traced && !pipeline->failed && report_progress(pipeline->report, pipeline->progress);
}

bool pipeline_run(const Plan *plan, const bool *wanted, FrameSink sink, JobStats *stats, Report *report) {
    Pipeline pipeline = {.plan = plan,
                         .sink = sink,
                         .report = report,
                         .slot_count = sink.workers + SPARE_SLOTS,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .slot_freed = PTHREAD_COND_INITIALIZER,
                         .slot_ready = PTHREAD_COND_INITIALIZER,
                         .stats = stats,
                         .progress = {STAGE_RENDERING, stats->kept, stats->frames, stats->kept}};
    if (stats->kept == stats->frames)
        return report_progress(report, pipeline.progress);
    pipeline.slots = allocate((size_t)pipeline.slot_count, sizeof(Slot), report);
    pthread_t *threads = pipeline.slots ? allocate((size_t)sink.workers, sizeof(pthread_t), report) : NULL;
    Pool *pool = threads ? pool_create(plan->threads, report) : NULL;
    FrameRenderer *renderer = pool ? frame_renderer_create(plan->animation, pool, report) : NULL;
    bool ok = renderer && run_threads(&pipeline, wanted, renderer, threads);
    if (renderer)
        stats->frame = frame_renderer_stats(renderer);
    frame_renderer_destroy(renderer);
    pool_destroy(pool);
    free(threads);
    for (int k = 0; k < pipeline.slot_count && pipeline.slots; k++)
        image_free(&pipeline.slots[k].image);
    free(pipeline.slots);
    return ok;
}
