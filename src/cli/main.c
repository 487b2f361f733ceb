#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/help.h"
#include "cli/signals.h"
#include "media/picture.h"
#include "system/library.h"

enum { EXIT_DONE, EXIT_WORK_FAILED, EXIT_BAD_INPUT, EXIT_SIGNALLED = 128 };

static bool (*const runners[COMMAND_COUNT])(Session *session) = {
    [COMMAND_RENDER] = run_render,   [COMMAND_FRAMES] = run_frames, [COMMAND_PREVIEW] = run_preview,
    [COMMAND_INSPECT] = run_inspect, [COMMAND_CHECK] = run_check,   [COMMAND_INIT] = run_init,
    [COMMAND_MEASURE] = run_measure,
};

static void describe_version(Buffer *out) {
    buffer_printf(out, "orrery " ORRERY_VERSION "\ninstruction set: %s\n", trace_instruction_set());
    media_describe_versions(out);
    buffer_add(out, "\n");
    library_describe_all(out);
}

static bool run(Session *session) {
    const Arguments *arguments = &session->arguments;
    Buffer text = {0};
    if (arguments_find(arguments, FLAG_VERSION))
        describe_version(&text);
    else if (!arguments_find(arguments, FLAG_HELP))
        return runners[arguments->command](session);
    else if (arguments->has_command)
        help_describe_command(arguments->command, &text);
    else
        help_describe_program(&text);
    bool printed = console_print(&session->console, &text);
    buffer_free(&text);
    return printed;
}

// A movie that was opened in the place of a closed standard error would get the progress written into it.
static void occupy_standard_streams(void) {
    int file;
    do
        file = open("/dev/null", O_RDONLY);
    while (file >= 0 && file <= STDERR_FILENO);
    if (file >= 0)
        close(file);
}

// An encoder is started afresh for each part of a movie, and is quicker to start in the last one's memory.
static void keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

int main(int count, char **words) {
    static Session session; // a signal may reach its report at any time
    occupy_standard_streams();
    keep_freed_memory();
    signals_install();
    bool done = session_open(&session, (const char *const *)words + (count > 0)) && run(&session);
    session_close(&session);
    if (signals_caught() && !done)
        return EXIT_SIGNALLED + signals_caught();
    if (done)
        return EXIT_DONE;
    return report_status(session.report) == STATUS_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_WORK_FAILED;
}
