// The public functions that load an animation, ask about it, and write it to files.
#include <stdlib.h>
#include <string.h>

#include "api/call.h"
#include "job/job.h"
#include "load/load.h"

const char *orrery_version(void) {
    return ORRERY_VERSION;
}

const char *orrery_instruction_set(void) {
    return trace_instruction_set();
}

static bool translate_load_options(Call *call, const OrreryLoadOptions *theirs, Arena *arena, LoadOptions *load) {
    static const Quality qualities[] = {
        [ORRERY_GOOD] = QUALITY_GOOD, [ORRERY_DRAFT] = QUALITY_DRAFT, [ORRERY_BEST] = QUALITY_BEST};
    OrreryLoadOptions options;
    if (!call_read_struct(call, "OrreryLoadOptions", theirs, &options, sizeof options) ||
        !call_require(call, (size_t)options.quality < COUNT_OF(qualities), "quality") ||
        !call_require(call, is_thread_count(options.threads), "threads"))
        return false;
    size_t count = count_texts(options.settings);
    Override *overrides = arena_allocate(arena, count + 1, sizeof *overrides, &call->report);
    if (!overrides)
        return false;
    for (size_t k = 0; k < count; k++) {
        const char *setting = options.settings[k], *equals = strchr(setting, '=');
        if (!equals)
            return report_error(&call->report, NOWHERE, "a setting is PATH=VALUE, not '%s'", setting);
        overrides[k].path = arena_text(arena, setting, (size_t)(equals - setting), &call->report);
        overrides[k].value = equals + 1;
        if (!overrides[k].path)
            return false;
    }
    *load = (LoadOptions){.overrides = overrides,
                          .override_count = count,
                          .quality = qualities[options.quality],
                          .threads = options.threads};
    return true;
}

static OrreryAnimation *wrap(Animation *animation, Report *report) {
    OrreryAnimation *wrapped = allocate(1, sizeof *wrapped, report);
    if (!wrapped) {
        animation_free(animation);
        return NULL;
    }
    const Clock *clock = &animation->clock;
    wrapped->animation = animation;
    wrapped->info = (OrreryInfo){.width = animation->width,
                                 .height = animation->height,
                                 .fps_numerator = clock->fps.numerator,
                                 .fps_denominator = clock->fps.denominator,
                                 .frames = clock->frames,
                                 .loop = clock->loop};
    return wrapped;
}

OrreryStatus orrery_load(const char *path, const OrreryLoadOptions *options, const OrreryObserver *observer,
                         OrreryAnimation **animation) {
    Call call;
    Arena arena = {0};
    LoadOptions load;
    bool valid = call_begin(&call, observer) && call_require(&call, path, "path") &&
                 call_require(&call, animation, "animation") && translate_load_options(&call, options, &arena, &load);
    Animation *loaded = valid ? load_animation(path, &load, &call.report) : NULL;
    arena_free(&arena);
    if (animation)
        *animation = loaded ? wrap(loaded, &call.report) : NULL;
    return call_end(&call, animation && *animation);
}

void orrery_free(OrreryAnimation *animation) {
    if (animation)
        animation_free(animation->animation);
    free(animation);
}

const OrreryInfo *orrery_info(const OrreryAnimation *animation) {
    return &animation->info;
}

double orrery_frame_time(const OrreryAnimation *animation, int64_t frame) {
    return clock_frame_time(&animation->animation->clock, frame);
}

static OrreryStatus write_files(JobKind kind, const OrreryAnimation *animation, const char *output,
                                const OrreryWriteOptions *theirs, const OrreryObserver *observer) {
    Call call;
    OrreryWriteOptions options;
    if (!call_begin(&call, observer) || !call_require(&call, animation, "animation") ||
        !call_read_struct(&call, "OrreryWriteOptions", theirs, &options, sizeof options) ||
        !call_require(&call, !options.has_crf || isfinite(options.crf), "crf"))
        return call_end(&call, false);
    JobOptions job = {.output = output,
                      .ranged = options.has_range,
                      .first = options.first,
                      .last = options.last,
                      .step = options.step,
                      .shard = options.shard,
                      .shard_count = options.shard_count,
                      .fresh = options.fresh,
                      .threads = options.threads,
                      .codec = options.codec,
                      .preset = options.preset,
                      .has_crf = options.has_crf,
                      .crf = options.crf,
                      .bits = options.bits,
                      .encoder_options = options.encoder_options,
                      .encoder_option_count = count_texts(options.encoder_options)};
    JobStats stats = {0};
    return call_end(&call, job_run(kind, animation->animation, &job, &stats, &call.report));
}

OrreryStatus orrery_write_movie(const OrreryAnimation *animation, const char *path, const OrreryWriteOptions *options,
                                const OrreryObserver *observer) {
    return write_files(JOB_MOVIE, animation, path, options, observer);
}

OrreryStatus orrery_write_frames(const OrreryAnimation *animation, const char *pattern,
                                 const OrreryWriteOptions *options, const OrreryObserver *observer) {
    return write_files(JOB_FRAMES, animation, pattern, options, observer);
}
