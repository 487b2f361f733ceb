#include "api/call.h"

#include <string.h>

static void pass_message(void *user, const Message *message) {
    static const OrrerySeverity severities[] = {
        [SEVERITY_ERROR] = ORRERY_ERROR, [SEVERITY_WARNING] = ORRERY_WARNING, [SEVERITY_NOTE] = ORRERY_NOTE};
    const OrreryObserver *observer = user;
    if (!observer->on_message)
        return;
    Buffer formatted = {0};
    message_format(message, &formatted);
    OrreryMessage passed = {.severity = severities[message->severity],
                            .file = message->file,
                            .line = message->line,
                            .column = message->column,
                            .text = message->text,
                            .formatted = formatted.failed ? message->text : buffer_text(&formatted)};
    observer->on_message(observer->user, &passed);
    buffer_free(&formatted);
}

static bool pass_progress(void *user, const Progress *progress) {
    static const OrreryStage stages[] = {
        [STAGE_INDEXING] = ORRERY_READING, [STAGE_RENDERING] = ORRERY_RENDERING, [STAGE_JOINING] = ORRERY_JOINING};
    const OrreryObserver *observer = user;
    OrreryProgress passed = {stages[progress->stage], progress->done, progress->total};
    return !observer->on_progress || observer->on_progress(observer->user, &passed);
}

bool call_begin(Call *call, const OrreryObserver *observer) {
    *call = (Call){.report = {.on_message = pass_message, .on_progress = pass_progress, .user = &call->observer}};
    return call_read_struct(call, "OrreryObserver", observer, &call->observer, sizeof call->observer);
}

OrreryStatus call_end(const Call *call, bool succeeded) {
    if (succeeded)
        return ORRERY_OK;
    Status status = report_status(&call->report);
    if (status == STATUS_CANCELLED)
        return ORRERY_CANCELLED;
    return status == STATUS_BAD_INPUT ? ORRERY_BAD_INPUT : ORRERY_FAILED;
}

bool call_read_struct(Call *call, const char *type, const void *theirs, void *ours, size_t size) {
    enum { LARGEST_STRUCT = 4096 };
    memset(ours, 0, size);
    if (!theirs)
        return true;
    size_t their_size = *(const size_t *)theirs;
    if (their_size < sizeof their_size || their_size > LARGEST_STRUCT || their_size % sizeof their_size)
        return report_error(&call->report, NOWHERE, "%s.size must be the struct's size", type);
    memcpy(ours, theirs, their_size < size ? their_size : size);
    for (size_t k = size; k < their_size; k++)
        if (((const char *)theirs)[k])
            return report_error(&call->report, NOWHERE, "%s sets a member that liborrery %s lacks", type,
                                orrery_version());
    return true;
}

size_t count_texts(const char *const *texts) {
    size_t count = 0;
    while (texts && texts[count])
        count++;
    return count;
}
