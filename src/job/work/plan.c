#include "job/work/plan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/limit.h"
#include "base/pool.h"
#include "media/movie/movie.h"

bool plan_is_to_standard_output(const Plan *plan) {
    return plan->kind == PLAN_STILL && !strcmp(plan->output, "-");
}

static bool choose_frames(Plan *plan, Report *report) {
    const JobOptions *options = plan->options;
    int64_t frames = plan->animation->clock.frames;
    int64_t first = options->ranged ? options->first : 0, last = options->ranged ? options->last : frames - 1;
    if (first > last)
        return report_error(report, NOWHERE, "--range %" PRId64 "-%" PRId64 " ends before it starts", first, last);
    if (first < 0 || last >= frames)
        return report_error(report, NOWHERE,
                            "--range %" PRId64 "-%" PRId64 " is outside the movie, whose frames are 0 to %" PRId64,
                            first, last, frames - 1);
    if (options->step < 0)
        return report_error(report, NOWHERE, "--step must be at least 1");
    if ((options->shard || options->shard_count) && (options->shard < 1 || options->shard > options->shard_count))
        return report_error(report, NOWHERE, "--shard K/N needs K from 1 to N, not %d/%d", options->shard,
                            options->shard_count);
    plan->first = first;
    plan->step = options->step ? (options->step < frames ? options->step : frames) : 1;
    plan->count = (last - first) / plan->step + 1;
    return true;
}

static bool choose_name(Plan *plan, Report *report) {
    const char *output = plan->options->output;
    if (!output || !output[0])
        return report_error(report, NOWHERE, "the output has no name");
    if (strlen(output) >= PATH_MAX - PATH_ROOM)
        return report_write_failure(report, output, ENAMETOOLONG);
    if (plan->kind != PLAN_STILL && !strcmp(output, "-"))
        return report_error(report, NOWHERE, "only a preview can go to standard output");
    const char *name = path_file_name(output), *added = "";
    if (plan->kind == PLAN_SEQUENCE && (!strpbrk(name, ".%") || path_is_folder(output)))
        added = name[0] ? "/%04d.png" : "%04d.png";
    snprintf(plan->output, sizeof plan->output, "%s%s", output, added);
    plan->pattern = (Pattern){.text = plan->output};
    return plan->kind != PLAN_SEQUENCE || pattern_parse(plan->output, &plan->pattern, report);
}

// A step lowers the frame rate, so the movie keeps its pace and stays with its sound.
static bool choose_encoding(Plan *plan, Report *report) {
    const Animation *animation = plan->animation;
    const JobOptions *options = plan->options;
    FrameRate fps = animation->clock.fps;
    EncodingSettings settings = {.name = plan_is_to_standard_output(plan) ? "output.png" : plan->output,
                                 .movie = plan->kind == PLAN_MOVIE,
                                 .alpha = animation->background.kind == BACKGROUND_TRANSPARENT,
                                 .width = animation->width,
                                 .height = animation->height,
                                 .threads = plan->threads,
                                 .fps = plan->kind == PLAN_MOVIE ? frame_rate_divide(fps, plan->step) : fps,
                                 .quality = animation->settings.quality,
                                 .codec = options->codec,
                                 .preset = options->preset,
                                 .has_crf = options->has_crf,
                                 .crf = options->crf,
                                 .bits = options->bits,
                                 .options = options->encoder_options,
                                 .option_count = options->encoder_option_count};
    if (!encoding_choose(&plan->encoding, &settings, report))
        return false;
    plan->seconds = (double)(plan->count * plan->step) * fps.denominator / fps.numerator;
    plan->count = (plan->count - 1) / plan->encoding.thinning + 1;
    plan->step *= plan->encoding.thinning;
    return true;
}

static bool check_numbering(const Plan *plan, Report *report) {
    if (plan->kind != PLAN_SEQUENCE || plan->pattern.end || plan->count == 1)
        return true;
    return report_error_with_hint(report, NOWHERE, "put %04d where the frame's number goes, or name a folder",
                                  "%s is one name, but there are %" PRId64 " frames", plan->output, plan->count);
}

static bool would_replace(const Plan *plan, const char *input, const char *file_name) {
    int64_t frame = plan->pattern.end ? pattern_guess_frame(&plan->pattern, file_name) : plan->first;
    if (frame < plan->first || frame > plan_frame(plan, plan->count - 1) || (frame - plan->first) % plan->step)
        return false;
    char path[PATH_MAX];
    pattern_fill(&plan->pattern, frame, path);
    return paths_are_one_file(path, input);
}

static bool check_input_is_safe(const Plan *plan, const char *input, Report *report) {
    char real[PATH_MAX];
    if (would_replace(plan, input, path_file_name(input)) ||
        (realpath(input, real) && would_replace(plan, input, path_file_name(real))))
        return report_error(report, NOWHERE, "writing %s would replace %s, which is one of the inputs", plan->output,
                            input);
    return true;
}

static bool check_destination(const Plan *plan, Report *report) {
    const Animation *animation = plan->animation;
    if (plan_is_to_standard_output(plan))
        return !isatty(STDOUT_FILENO) ||
               report_error(report, NOWHERE, "standard output is a terminal: send the PNG to a file or a pipe");
    for (size_t k = 0; k < animation->file_count; k++)
        if (!check_input_is_safe(plan, animation->files[k], report))
            return false;
    char path[PATH_MAX];
    pattern_fill(&plan->pattern, plan_frame(plan, plan->count - 1), path);
    return (!animation->audio || check_input_is_safe(plan, animation->audio, report)) && check_can_create(path, report);
}

static bool choose_sound(Plan *plan, Report *report) {
    const char *sound = plan->kind == PLAN_MOVIE ? plan->animation->audio : NULL;
    if (sound && !plan->encoding.sound)
        report_warning(report, NOWHERE, "%s cannot hold sound, so movie.audio is left out", plan->output);
    else
        plan->sound = sound;
    return !plan->sound || movie_check_sound(&plan->encoding, plan->sound, report);
}

bool plan_make(Plan *plan, PlanKind kind, const Animation *animation, const JobOptions *options, Report *report) {
    *plan = (Plan){.kind = kind, .animation = animation, .options = options, .step = 1, .count = 1};
    plan->threads = options->threads > 0 ? options->threads : usable_cores();
    if (plan->threads > LIMIT_THREADS)
        return report_error(report, NOWHERE, "--threads is over the limit of %d", LIMIT_THREADS);
    // An input named as the output is told so, though its extension would be refused too.
    return (kind == PLAN_STILL || choose_frames(plan, report)) && choose_name(plan, report) &&
           check_destination(plan, report) && choose_encoding(plan, report) && check_numbering(plan, report) &&
           encoding_try(&plan->encoding, &plan->identity, report) && choose_sound(plan, report);
}

void plan_free(Plan *plan) {
    buffer_free(&plan->identity);
}
