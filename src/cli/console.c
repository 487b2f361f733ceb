#include "cli/console.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/stopwatch.h"

static const double SECONDS_BETWEEN_BARS = 0.1, SECONDS_BETWEEN_LINES = 2;
enum { NARROWEST_BAR = 8, WIDEST_BAR = 40 };

static const char *const stage_names[] = {
    [STAGE_INDEXING] = "Reading", [STAGE_RENDERING] = "Rendering", [STAGE_JOINING] = "Joining"};

void console_clear(Console *console) {
    if (console->bar_shown)
        fputs("\r\033[K", stderr);
    console->bar_shown = false;
}

void console_say(Console *console, const char *format, ...) {
    if (console->quiet)
        return;
    console_clear(console);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

bool console_print(Console *console, Buffer *text) {
    if (text->failed)
        return report_out_of_memory(&console->report);
    console_clear(console);
    bool written = fwrite(buffer_text(text), 1, text->length, stdout) == text->length && fflush(stdout) == 0;
    buffer_clear(text);
    // A reader that has had enough, such as `head`, is not worth a message.
    if (!written && errno != EPIPE)
        report_failure(&console->report, "cannot write to standard output: %s", strerror(errno));
    return written;
}

static void show_message(void *user, const Message *message) {
    Console *console = user;
    if (console->quiet && message->severity == SEVERITY_NOTE)
        return;
    console_clear(console);
    Buffer text = {0};
    message_format(message, &text);
    if (text.failed)
        fprintf(stderr, "orrery: %s\n", message->text);
    else
        fputs(buffer_text(&text), stderr);
    buffer_free(&text);
}

static double part_done(const Progress *progress) {
    return progress->total > 0 ? fmin((double)progress->done / (double)progress->total, 1) : 0;
}

static void describe_time_left(double seconds, Buffer *out) {
    long long whole = (long long)ceil(fmin(seconds, 1e9));
    if (whole >= 3600)
        buffer_printf(out, "%lld:%02lld:%02lld left", whole / 3600, whole / 60 % 60, whole % 60);
    else
        buffer_printf(out, "%lld:%02lld left", whole / 60, whole % 60);
}

// Appends ` 37%  45/120 frames  41.2 fps  0:02 left`. Reused frames took no time, so the rate leaves them out.
static void describe_progress(const Console *console, double now, Buffer *out) {
    const Progress *progress = &console->latest;
    bool in_bytes = progress->stage == STAGE_INDEXING;
    buffer_printf(out, "%3d%%", (int)(100 * part_done(progress)));
    if (!in_bytes)
        buffer_printf(out, "  %lld/%lld frames", (long long)progress->done, (long long)progress->total);
    int64_t made = progress->done - progress->reused - console->done_at_start;
    if (made <= 0 || now <= console->stage_began)
        return;
    double rate = (double)made / (now - console->stage_began);
    if (in_bytes)
        buffer_printf(out, "  %.0f MB/s  ", rate / 1e6);
    else
        buffer_printf(out, "  %.*f fps  ", rate < 1 ? 2 : 1, rate);
    describe_time_left(fmax((double)(progress->total - progress->done), 0) / rate, out);
}

static int terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

// The line stops short of the last column: one that wrapped could not be drawn over.
static void draw_bar(Console *console, const char *figures) {
    enum { ROOM_FOR_WORDS = 60 };
    int columns = terminal_columns() - 1, width = (int)fmin(columns - ROOM_FOR_WORDS, WIDEST_BAR);
    Buffer line = {0};
    if (width >= NARROWEST_BAR) {
        buffer_printf(&line, "%s [", stage_names[console->latest.stage]);
        for (int k = 0; k < width; k++)
            buffer_add(&line, k + 0.5 < width * part_done(&console->latest) ? "#" : ".");
        buffer_add(&line, "] ");
    }
    buffer_add(&line, figures);
    fprintf(stderr, "\r%.*s\033[K", columns, buffer_text(&line));
    buffer_free(&line);
    console->bar_shown = true;
}

// A log gets a line for each tenth of the work at most, however long that takes.
static bool is_due(const Console *console, double now) {
    if (console->terminal)
        return now - console->shown_at >= SECONDS_BETWEEN_BARS;
    int tenths = (int)(10 * part_done(&console->latest));
    return tenths > console->tenths_shown && tenths < 10 && now - console->shown_at >= SECONDS_BETWEEN_LINES;
}

static bool show_progress(void *user, const Progress *progress) {
    Console *console = user;
    double now = seconds_now();
    bool starts = !console->begun || progress->stage != console->latest.stage || progress->done < console->latest.done;
    console->latest = *progress;
    if (starts) {
        console->begun = true;
        console->stage_began = console->shown_at = now;
        console->done_at_start = progress->done - progress->reused;
        console->tenths_shown = 0;
    }
    // Reading and joining are mostly over too soon to be worth a word.
    bool announce = starts && progress->stage == STAGE_RENDERING;
    if (console->quiet || !(announce || is_due(console, now)))
        return true;

    Buffer figures = {0};
    describe_progress(console, now, &figures);
    if (console->terminal)
        draw_bar(console, buffer_text(&figures));
    else
        fprintf(stderr, "%s %s\n", stage_names[progress->stage], buffer_text(&figures));
    buffer_free(&figures);
    console->shown_at = now;
    console->tenths_shown = (int)(10 * part_done(progress));
    return true;
}

void console_open(Console *console) {
    const char *kind = getenv("TERM");
    *console = (Console){.report = {.on_message = show_message, .on_progress = show_progress, .user = console},
                         .terminal = isatty(STDERR_FILENO) && !(kind && !strcmp(kind, "dumb"))};
}
