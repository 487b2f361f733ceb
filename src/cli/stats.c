#include "cli/stats.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/stopwatch.h"

static void describe_stats(const Session *session, Buffer *out) {
    const JobStats *job = &session->stats;
    const TraceStats *trace = &job->frame.trace;
    buffer_printf(out, "{\"instruction_set\": \"%s\", \"threads\": %d, ", trace_instruction_set(),
                  session->job.threads ? session->job.threads : usable_cores());
    buffer_printf(out, "\"size\": [%d, %d], \"frames\": %lld, \"rendered\": %lld,\n", session->animation->width,
                  session->animation->height, (long long)job->frames, (long long)job->rendered);
    buffer_printf(out,
                  " \"seconds\": {\"total\": %.6f, \"load\": %.6f, \"pose\": %.6f, \"build\": %.6f, \"trace\": %.6f, "
                  "\"labels\": %.6f, \"encode\": %.6f, \"join\": %.6f},\n",
                  seconds_now() - session->began, session->load_seconds, job->frame.pose_seconds, trace->build_seconds,
                  trace->trace_seconds, job->frame.label_seconds, job->encode_seconds, job->join_seconds);
    buffer_printf(out,
                  " \"rays\": {\"camera\": %" PRIu64 ", \"shadow\": %" PRIu64 ", \"mirror\": %" PRIu64
                  ", \"refracted\": %" PRIu64 ", \"occlusion\": %" PRIu64 ", \"indirect\": %" PRIu64 "}}\n",
                  trace->camera_rays, trace->shadow_rays, trace->mirror_rays, trace->refracted_rays,
                  trace->occlusion_rays, trace->indirect_rays);
}

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return !strcmp(a, b) || (stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
                             first.st_ino == second.st_ino);
}

bool stats_check(Session *session) {
    const char *path = arguments_text(&session->arguments, FLAG_STATS);
    if (!path)
        return true;
    bool clashes = session->job.output && same_file(path, session->job.output);
    for (size_t k = 0; k < session->animation->file_count; k++)
        clashes |= same_file(path, session->animation->files[k]);
    return !clashes ||
           report_error(session->report, NOWHERE, "--stats %s would overwrite an input or the output", path);
}

static bool save(const char *path, const Buffer *text, Report *report) {
    if (text->failed)
        return report_out_of_memory(report);
    FILE *file = fopen(path, "we");
    bool written = file && fputs(text->data, file) >= 0;
    written &= file && fclose(file) == 0;
    return written || report_failure(report, "cannot write %s: %s", path, strerror(errno));
}

bool stats_write(Session *session) {
    const char *path = arguments_text(&session->arguments, FLAG_STATS);
    if (!path)
        return true;
    Buffer text = {0};
    describe_stats(session, &text);
    bool written =
        strcmp(path, "-") != 0 ? save(path, &text, session->report) : console_print(&session->console, &text);
    buffer_free(&text);
    return written;
}
