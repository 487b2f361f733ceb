#include "cli/commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/stopwatch.h"
#include "cli/signals.h"
#include "cli/stats.h"
#include "live/live.h"
#include "preview/preview.h"

// The same command, for the shards and then the joining run. With --fresh they would discard each other's work.
static const char *const *plain_command(Session *session, const char *program) {
    const Arguments *arguments = &session->arguments;
    const char **words =
        arena_allocate(&session->arena, 2 * arguments->settings.count + 5, sizeof *words, session->report);
    if (!words)
        return NULL;
    const char **word = words;
    *word++ = program;
    *word++ = commands[arguments->command].name;
    for (size_t k = 0; k < arguments->inputs.count; k++)
        *word++ = arguments->inputs.items[k];
    for (size_t k = 0; k < arguments->settings.count; k++) {
        const Setting *setting = &arguments->settings.items[k];
        if (setting->flag == FLAG_SLURM || setting->flag == FLAG_FRESH)
            continue;
        *word++ = setting->word;
        if (setting->text && !strchr(setting->word, '='))
            *word++ = setting->text;
    }
    return words;
}

static bool submit(Session *session, JobKind kind) {
    for (size_t k = 0; k < session->arguments.inputs.count; k++)
        if (session->arguments.inputs.items[k][0] == '-')
            return report_error_with_hint(
                session->report, NOWHERE, "give a file, with ./ before a name that starts with -",
                "--slurm cannot pass the input '%s' on to other machines", session->arguments.inputs.items[k]);
    if (!session_load(session) || !job_check(kind, session->animation, &session->job, session->report))
        return false;
    if (session->job.fresh && !job_discard(kind, session->animation, &session->job, session->report))
        return false;
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        return report_failure(session->report, "cannot find this program's own path: %s", strerror(errno));
    const char *const *command = plain_command(session, program);
    int shards = (int)arguments_whole(&session->arguments, FLAG_SLURM);
    bool submitted = command && job_submit_slurm(command, shards, session->job.threads, session->report);
    free(program);
    return submitted;
}

static void say_what_was_made(Session *session) {
    const JobStats *stats = &session->stats;
    const JobOptions *job = &session->job;
    double seconds = seconds_now() - session->began;
    Buffer line = {0};
    if (job->shard_count)
        buffer_printf(&line, "Finished shard %d/%d of %s: ", job->shard, job->shard_count, job->output);
    else
        buffer_printf(&line, "Wrote %s: ", job->output);
    long long count = stats->frames;
    buffer_printf(&line, "%lld frame%s in %.1f s", count, count == 1 ? "" : "s", seconds);
    if (stats->rendered < count)
        buffer_printf(&line, " (%lld done earlier)", count - stats->rendered);
    else if (count > 1)
        buffer_printf(&line, " (%.1f fps)", (double)count / seconds);
    console_say(&session->console, "%s", buffer_text(&line));
    buffer_free(&line);
}

static void say_what_is_kept(Session *session) {
    const JobStats *stats = &session->stats;
    bool stopped = report_cancelled(session->report);
    if (stats->kept)
        console_say(&session->console, "%s %lld of %lld frames are kept: run the same command%s to carry on.",
                    stopped ? "Stopped." : "Failed.", (long long)stats->kept, (long long)stats->frames,
                    session->job.fresh ? " without --fresh" : "");
    else if (stopped)
        console_say(&session->console, "Stopped. No frames are kept yet: run the same command to start again.");
}

static bool run_job(Session *session, JobKind kind, const char *ending) {
    if (!session_default_output(session, ending))
        return false;
    if (arguments_find(&session->arguments, FLAG_SLURM))
        return submit(session, kind);
    if (!session_load(session) || !stats_check(session))
        return false;
    signals_cancel(session->report);
    if (!job_run(kind, session->animation, &session->job, &session->stats, session->report)) {
        say_what_is_kept(session);
        return false;
    }
    say_what_was_made(session);
    return stats_write(session);
}

bool run_render(Session *session) {
    return run_job(session, JOB_MOVIE, ".mp4");
}

bool run_frames(Session *session) {
    return run_job(session, JOB_FRAMES, "/%04d.png");
}

static bool write_still(Session *session) {
    double seconds;
    return session_moment(session, &seconds) &&
           job_write_still(session->animation, seconds, &session->job, &session->stats, session->report);
}

static bool write_overview(Session *session) {
    const Setting *sheet = arguments_find(&session->arguments, FLAG_SHEET);
    Image image = {0};
    bool drawn =
        sheet ? session_start_pool(session) && preview_sheet(session->animation, (int)sheet->first, (int)sheet->second,
                                                             session->pool, &image, session->report)
              : preview_curves(session->animation, &image, session->report);
    bool written = drawn && job_write_image(session->animation, &image, &session->job, session->report);
    image_free(&image);
    return written;
}

static bool print_address(void *user, const char *address) {
    Session *session = user;
    Buffer line = {0};
    buffer_printf(&line, "%s\n", address);
    bool printed = console_print(&session->console, &line);
    if (printed && session->console.terminal)
        console_say(&session->console, "Open that address in a browser. Ctrl-C stops.");
    buffer_free(&line);
    return printed;
}

static bool serve(Session *session) {
    const Arguments *arguments = &session->arguments;
    Buffer frame = {0};
    buffer_printf(&frame, "%lldf", (long long)arguments_whole(arguments, FLAG_FRAME));
    LiveOptions options = {
        .input = session->input,
        .load = session->load,
        .port = (int)arguments_whole(arguments, FLAG_PORT),
        .threads = session->job.threads,
        .start_time =
            arguments_find(arguments, FLAG_FRAME) ? buffer_text(&frame) : arguments_text(arguments, FLAG_TIME),
        .on_listening = print_address,
        .user = session,
    };
    signals_cancel(session->report);
    live_serve(&options, session->report);
    buffer_free(&frame);
    return false; // only a signal or a failure ends it
}

bool run_preview(Session *session) {
    const Arguments *arguments = &session->arguments;
    if (arguments_find(arguments, FLAG_LIVE))
        return serve(session);
    if (!session_default_output(session, ".png") || !session_load(session) || !stats_check(session))
        return false;
    signals_cancel(session->report);
    bool overview = arguments_find(arguments, FLAG_SHEET) || arguments_find(arguments, FLAG_CURVES);
    if (!(overview ? write_overview(session) : write_still(session)))
        return false;
    if (strcmp(session->job.output, "-") != 0)
        console_say(&session->console, "Wrote %s", session->job.output);
    return stats_write(session);
}
