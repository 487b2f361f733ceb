// How the library tells its caller of problems and progress, and learns that it should stop.
//
// A function that can fail takes a Report last, says what went wrong through it once, and returns false or NULL.
// Its callers only pass the failure on.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"

typedef enum { STATUS_OK, STATUS_FAILED, STATUS_BAD_INPUT, STATUS_CANCELLED } Status;
typedef enum { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

// A named UTF-8 text. A reader that holds one line at a time gives that line, and counts the others as skipped.
typedef struct {
    const char *name;
    const char *text; // may be NULL
    size_t length;
    int64_t skipped_lines;
} Source;

// Lines and columns count from 1, columns in characters; 0 means unknown.
typedef struct {
    const Source *source;
    int64_t line;
    int column;
} Place;

#define NOWHERE ((Place){0})

// The strings last for the callback only. All but `text` may be NULL.
typedef struct {
    Severity severity;
    const char *file;
    int64_t line;
    int column;
    const char *text, *hint;
    const char *excerpt; // the line, or the part of a long one near the column
    int caret;           // the column within the excerpt
} Message;

typedef enum { STAGE_INDEXING, STAGE_RENDERING, STAGE_JOINING } Stage;

typedef struct {
    Stage stage;
    int64_t done, total; // bytes when indexing, else frames
    int64_t reused;      // the part of `done` that an earlier run left
} Progress;

// Zero it and set the callbacks that are wanted. Any thread may report; callbacks never run two at a time.
typedef struct {
    void (*on_message)(void *user, const Message *message);
    bool (*on_progress)(void *user, const Progress *progress); // false cancels
    void *user;
    atomic_bool cancelled; // a signal handler may set it
    atomic_int errors;
    atomic_int failure; // the Status of the first error
    atomic_bool in_callback;
} Report;

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

// These return false, for `return report_error(...)`. An error is the input's fault, and a failure the machine's.
bool report_error(Report *report, Place place, const char *format, ...) PRINTF_LIKE(3);
bool report_error_with_hint(Report *report, Place place, const char *hint, const char *format, ...) PRINTF_LIKE(4);
bool report_failure(Report *report, const char *format, ...) PRINTF_LIKE(2);
bool report_out_of_memory(Report *report);

void report_warning(Report *report, Place place, const char *format, ...) PRINTF_LIKE(3);
void report_note(Report *report, const char *format, ...) PRINTF_LIKE(2);

// False once the work is cancelled. Stopping for that reason needs no message.
bool report_progress(Report *report, Progress progress);

static inline bool report_cancelled(const Report *report) {
    return atomic_load_explicit(&report->cancelled, memory_order_relaxed);
}

Status report_status(const Report *report);

// Appends `FILE:LINE:COLUMN: error: text`, the line with a caret, and the hint, each ended by a newline.
void message_format(const Message *message, Buffer *out);
