#include "cli/session.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/stopwatch.h"
#include "base/text.h"
#include "system/paths.h"

static bool gather_load_options(Session *session) {
    const Arguments *arguments = &session->arguments;
    Override *overrides =
        arena_allocate(&session->arena, arguments->settings.count + 1, sizeof *overrides, session->report);
    if (!overrides)
        return false;
    size_t count = 0;
    for (size_t k = 0; k < arguments->settings.count; k++) {
        const Setting *setting = &arguments->settings.items[k];
        const Flag *flag = &flags[setting->flag];
        if (flag->replaces)
            overrides[count++] = (Override){flag->replaces, setting->text, flag->name};
        if (setting->flag == FLAG_SET) {
            size_t length = strcspn(setting->text, "=");
            const char *path = arena_text(&session->arena, setting->text, length, session->report);
            if (!path)
                return false;
            overrides[count++] = (Override){.path = path, .value = setting->text + length + 1};
        }
    }
    session->load = (LoadOptions){
        .overrides = overrides, .override_count = count, .threads = (int)arguments_whole(arguments, FLAG_THREADS)};
    const char *quality = arguments_text(arguments, FLAG_QUALITY);
    if (quality && strcmp(quality, "good") != 0)
        session->load.quality = strcmp(quality, "draft") != 0 ? QUALITY_BEST : QUALITY_DRAFT;
    return true;
}

static bool gather_job_options(Session *session) {
    const Arguments *arguments = &session->arguments;
    const char **options =
        arena_allocate(&session->arena, arguments->settings.count + 1, sizeof *options, session->report);
    if (!options)
        return false;
    size_t count = 0;
    for (size_t k = 0; k < arguments->settings.count; k++)
        if (arguments->settings.items[k].flag == FLAG_ENCODER_OPTION)
            options[count++] = arguments->settings.items[k].text;

    const Setting *range = arguments_find(arguments, FLAG_RANGE), *shard = arguments_find(arguments, FLAG_SHARD);
    const Setting *crf = arguments_find(arguments, FLAG_CRF);
    const char *bits = arguments_text(arguments, FLAG_BITS);
    session->job = (JobOptions){
        .output = arguments_text(arguments, FLAG_OUTPUT),
        .ranged = range,
        .first = range ? range->first : 0,
        .last = range ? range->second : 0,
        .step = arguments_whole(arguments, FLAG_STEP),
        .shard = shard ? (int)shard->first : 0,
        .shard_count = shard ? (int)shard->second : 0,
        .fresh = arguments_find(arguments, FLAG_FRESH),
        .threads = (int)arguments_whole(arguments, FLAG_THREADS),
        .codec = arguments_text(arguments, FLAG_CODEC),
        .preset = arguments_text(arguments, FLAG_PRESET),
        .has_crf = crf,
        .crf = crf ? crf->number : 0,
        .bits = bits ? (int)strtol(bits, NULL, 10) : 0,
        .encoder_options = options,
        .encoder_option_count = count,
    };
    return true;
}

// Two inputs are a trajectory and its topology. `check` takes them one by one, unless one needs the other.
static bool pair_inputs(Session *session) {
    const Arguments *arguments = &session->arguments;
    const char *const *inputs = arguments->inputs.items;
    if (arguments->inputs.count != 2 || arguments_find(arguments, FLAG_HELP) || arguments_find(arguments, FLAG_VERSION))
        return true;
    ParticlePair pair;
    bool paired = load_pair(inputs[0], inputs[1], &pair);
    if (arguments->command == COMMAND_CHECK && !(paired && pair.needed))
        return true;
    for (int k = 0; k < 2 && !paired; k++)
        if (strcmp(inputs[k], "-") != 0 && !strpbrk(inputs[k], "*?[") && access(inputs[k], R_OK) != 0)
            return report_error(session->report, NOWHERE, "cannot read %s: %s", inputs[k], strerror(errno));
    if (!paired)
        return report_error_with_hint(session->report, NOWHERE, "quote a pattern of particle files, as in 'dump.*.xyz'",
                                      "two inputs must be a trajectory and its topology, which '%s' and '%s' are not",
                                      inputs[0], inputs[1]);
    session->input = pair.trajectory;
    session->load.topology = pair.topology;
    return true;
}

bool session_open(Session *session, const char *const *words) {
    *session = (Session){.report = &session->console.report, .began = seconds_now()};
    console_open(&session->console);
    if (!arguments_parse(&session->arguments, words, session->report))
        return false;
    session->console.quiet = arguments_find(&session->arguments, FLAG_QUIET);
    trace_warn_of_unknown_cap(session->report);
    session->input = session->arguments.inputs.count ? session->arguments.inputs.items[0] : NULL;
    return gather_load_options(session) && gather_job_options(session) && pair_inputs(session);
}

void session_close(Session *session) {
    console_clear(&session->console);
    animation_free(session->animation);
    pool_destroy(session->pool);
    arguments_free(&session->arguments);
    arena_free(&session->arena);
}

bool session_load(Session *session) {
    double began = seconds_now();
    session->animation = load_animation(session->input, &session->load, session->report);
    session->load_seconds = seconds_now() - began;
    return session->animation;
}

bool session_start_pool(Session *session) {
    if (!session->pool)
        session->pool = pool_create(session->job.threads, session->report);
    return session->pool;
}

// How much of a file's name to keep: `run.xyz.gz` and the pattern `run.*.xyz` both give `run`.
static size_t stem_length(const char *name) {
    size_t length = strcspn(name, "*?");
    if (name[length]) {
        while (length && strchr("._-", name[length - 1]))
            length--;
        return length;
    }
    const char *last = strrchr(name, '.');
    if (last && last > name && text_is_one_of(last, strlen(last), COMPRESSED_EXTENSIONS))
        length = (size_t)(last - name);
    const char *dot = memrchr(name, '.', length);
    return dot ? (size_t)(dot - name) : length;
}

bool session_default_output(Session *session, const char *ending) {
    if (session->job.output)
        return true;
    const char *name = path_file_name(session->input);
    size_t length = strcmp(session->input, "-") != 0 ? stem_length(name) : 0;
    session->job.output = length > strspn(name, ".")
                              ? arena_printf(&session->arena, session->report, "%.*s%s", (int)length, name, ending)
                              : arena_printf(&session->arena, session->report, "movie%s", ending);
    return session->job.output;
}

bool session_check_frame(Session *session, FlagId flag, int64_t frame) {
    long long last = session->animation->clock.frames - 1;
    return frame <= last || report_error(session->report, NOWHERE, "%s %s is past the end: the frames are 0 to %lld",
                                         flags[flag].name, arguments_text(&session->arguments, flag), last);
}

bool session_moment(Session *session, double *seconds) {
    const Clock *clock = &session->animation->clock;
    const char *text = arguments_text(&session->arguments, FLAG_TIME);
    if (!text) {
        int64_t frame = arguments_whole(&session->arguments, FLAG_FRAME);
        *seconds = clock_frame_time(clock, frame);
        return session_check_frame(session, FLAG_FRAME, frame);
    }
    Time time;
    if (!time_parse(text, clock->fps, &time))
        return report_error_with_hint(session->report, NOWHERE, flags[FLAG_TIME].help, "--time takes a time, not '%s'",
                                      text);
    *seconds = clock_seconds(clock, time);
    double duration = clock_frame_time(clock, clock->frames);
    if (*seconds < 0 || *seconds > duration)
        report_warning(session->report, NOWHERE, "--time %s is outside the movie, which lasts %g s", text, duration);
    return true;
}
