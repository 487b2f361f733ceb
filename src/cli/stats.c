#include "cli/stats.h"

#include <inttypes.h>
#include <string.h>

#include "base/stopwatch.h"
#include "system/draft.h"
#include "system/paths.h"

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

static bool is_needed_otherwise(const Session *session, const char *path) {
    const char *output = session->job.output;
    bool needed = output && (!strcmp(path, output) || paths_are_one_file(path, output));
    for (size_t k = 0; k < session->animation->file_count; k++)
        needed |= paths_are_one_file(path, session->animation->files[k]);
    return needed;
}

bool stats_check(Session *session) {
    const char *path = arguments_text(&session->arguments, FLAG_STATS);
    if (!path)
        return true;
    if (is_needed_otherwise(session, path))
        return report_error(session->report, NOWHERE, "--stats %s would overwrite an input or the output", path);
    if (strlen(path) >= PATH_MAX - PATH_ROOM)
        return report_error(session->report, NOWHERE, "the name after --stats is too long");
    return !strcmp(path, "-") || check_can_create(path, session->report);
}

static bool save(const char *path, const Buffer *text, Report *report) {
    if (text->failed)
        return report_out_of_memory(report);
    char folder[PATH_MAX];
    path_folder(path, folder);
    Draft draft = {0};
    bool saved = make_folder(folder, path, report) && draft_open(&draft, folder, path, report) &&
                 draft_append(&draft, text->data, text->length, report) && draft_publish(&draft, path, report);
    draft_discard(&draft);
    return saved;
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
