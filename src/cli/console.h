// The user's side of a Report: messages and progress on standard error, and results on standard output.
#pragma once

#include "base/report.h"

// It must not move once it is opened.
typedef struct {
    Report report;
    bool quiet, terminal;
    bool bar_shown; // the cursor is at the end of a bar
    bool begun;     // `latest` holds something
    Progress latest;
    double stage_began, shown_at;
    int64_t done_at_start; // `done` less `reused` when the stage began
    int tenths_shown;
} Console;

void console_open(Console *console);

// Takes the bar away.
void console_clear(Console *console);

// A line on standard error, unless the console is quiet.
void console_say(Console *console, const char *format, ...) PRINTF_LIKE(2);

// Writes the text to standard output and empties it. Fails where the text could not be built or written.
bool console_print(Console *console, Buffer *text);
