#include "base/report.h"

#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { EXCERPT_CHARACTERS = 160, EXCERPT_BYTES = 4 * EXCERPT_CHARACTERS + 1 };

// A flag and not a mutex, so that a zeroed Report is ready and needs no clean-up.
static void enter_callback(Report *report) {
    while (atomic_exchange(&report->in_callback, true))
        sched_yield();
}

static void leave_callback(Report *report) {
    atomic_store(&report->in_callback, false);
}

static const char *find_line(Place place) {
    const Source *source = place.source;
    if (!source || !source->text || place.line <= source->skipped_lines)
        return NULL;
    const char *at = source->text, *end = at + source->length;
    for (int64_t line = source->skipped_lines + 1; line < place.line; line++) {
        at = memchr(at, '\n', (size_t)(end - at));
        if (!at)
            return NULL;
        at++;
    }
    return at;
}

// Copies the part of the line round the column, and returns how many characters it left out before that.
static int copy_excerpt(const char *at, Place place, char excerpt[EXCERPT_BYTES]) {
    const char *end = place.source->text + place.source->length;
    int skip = place.column > EXCERPT_CHARACTERS * 3 / 4 ? place.column - EXCERPT_CHARACTERS / 2 : 0;
    int characters = 0, used = 0;
    for (; at < end && *at != '\n' && used < EXCERPT_BYTES - 1; at++) {
        characters += (*at & 0xc0) != 0x80;
        if (characters > skip + EXCERPT_CHARACTERS)
            break;
        if (characters > skip)
            excerpt[used++] = (unsigned char)*at < ' ' || *at == 0x7f ? ' ' : *at;
    }
    excerpt[used] = 0;
    return skip;
}

__attribute__((format(printf, 5, 0))) static void deliver(Report *report, Severity severity, Place place,
                                                          const char *hint, const char *format, va_list arguments) {
    if (!report->on_message)
        return;
    char text[8192], excerpt[EXCERPT_BYTES];
    vsnprintf(text, sizeof text, format, arguments);
    Message message = {.severity = severity, .line = place.line, .column = place.column, .text = text, .hint = hint};
    message.file = place.source ? place.source->name : NULL;
    const char *line = find_line(place);
    if (line) {
        message.caret = place.column - copy_excerpt(line, place, excerpt);
        message.excerpt = excerpt;
    }
    enter_callback(report);
    report->on_message(report->user, &message);
    leave_callback(report);
}

static bool count_error(Report *report, Status status) {
    int none = STATUS_OK;
    atomic_compare_exchange_strong(&report->failure, &none, (int)status);
    atomic_fetch_add(&report->errors, 1);
    return false;
}

bool report_error(Report *report, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    deliver(report, SEVERITY_ERROR, place, NULL, format, arguments);
    va_end(arguments);
    return count_error(report, STATUS_BAD_INPUT);
}

bool report_error_with_hint(Report *report, Place place, const char *hint, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    deliver(report, SEVERITY_ERROR, place, hint, format, arguments);
    va_end(arguments);
    return count_error(report, STATUS_BAD_INPUT);
}

bool report_failure(Report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    deliver(report, SEVERITY_ERROR, NOWHERE, NULL, format, arguments);
    va_end(arguments);
    return count_error(report, STATUS_FAILED);
}

bool report_out_of_memory(Report *report) {
    return report_failure(report, "out of memory");
}

void report_warning(Report *report, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    deliver(report, SEVERITY_WARNING, place, NULL, format, arguments);
    va_end(arguments);
}

void report_note(Report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    deliver(report, SEVERITY_NOTE, NOWHERE, NULL, format, arguments);
    va_end(arguments);
}

bool report_progress(Report *report, Progress progress) {
    if (report->on_progress) {
        enter_callback(report);
        if (!report->on_progress(report->user, &progress))
            atomic_store(&report->cancelled, true);
        leave_callback(report);
    }
    return !report_cancelled(report);
}

Status report_status(const Report *report) {
    return report_cancelled(report) ? STATUS_CANCELLED : (Status)atomic_load(&report->failure);
}

// Names and values come from files, and must not steer the terminal.
static void append_printable(Buffer *out, const char *text) {
    for (; *text; text++)
        buffer_append(out, ((unsigned char)*text < ' ' && *text != '\n') || *text == 0x7f ? "?" : text, 1);
}

void message_format(const Message *message, Buffer *out) {
    static const char *const severities[] = {"error", "warning", "note"};
    append_printable(out, message->file ? message->file : "orrery");
    if (message->file && message->line > 0)
        buffer_printf(out, ":%lld", (long long)message->line);
    if (message->file && message->line > 0 && message->column > 0)
        buffer_printf(out, ":%d", message->column);
    buffer_printf(out, ": %s: ", severities[message->severity]);
    append_printable(out, message->text);
    if (message->excerpt)
        buffer_printf(out, "\n    %s", message->excerpt);
    if (message->excerpt && message->caret > 0)
        buffer_printf(out, "\n    %*s", message->caret, "^");
    if (message->hint) {
        buffer_add(out, "\nhint: ");
        append_printable(out, message->hint);
    }
    buffer_add(out, "\n");
}
