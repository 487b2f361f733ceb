#include "live/live.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>

#include "base/stopwatch.h"
#include "live/routes.h"
#include "live/session.h"
#include "live/watch.h"

// Between looks at the files. Where they are many, or on a slow disk, looking takes only a small share of the time.
enum { SHORTEST_PAUSE_MS = 15, LONGEST_PAUSE_MS = 2000, PAUSE_TO_LOOK_RATIO = 30 };
enum { SLOW_LOAD_MS = 200 };

typedef struct {
    const LiveOptions *options;
    Report *report;
    PreviewSession *session;
    Watch watch;
    MessageList messages; // of the load in hand
    double slow_at;       // when to tell the page that that load is not over
    double start_seconds;
    bool loaded_once;
} Live;

// The caller hears of mistakes too, but they do not count as its errors: serving goes on.
static void pass_on_message(void *user, const Message *message) {
    Live *live = user;
    message_list_add(&live->messages, message);
    if (live->report->on_message)
        live->report->on_message(live->report->user, message);
}

static bool pass_on_progress(void *user, const Progress *progress) {
    Live *live = user;
    if (seconds_now() > live->slow_at) {
        live->slow_at = INFINITY;
        if (!preview_session_update(live->session, (LoadResult){NULL, &live->messages, live->start_seconds, true},
                                    live->report))
            return false;
    }
    return report_progress(live->report, *progress);
}

static void watch_file(void *user, const char *path) {
    Live *live = user;
    watch_add(&live->watch, path, live->report);
}

static bool find_start(Live *live, const Clock *clock) {
    const char *text = live->options->start_time;
    Time time = {0};
    if (text && !time_parse(text, clock->fps, &time))
        return report_error(live->report, NOWHERE, "\"%s\" is not a time, such as 1.5s, 48f or 50%%", text);
    live->start_seconds = clamp(clock_seconds(clock, time), 0, clock_span(clock));
    live->loaded_once = true;
    return true;
}

static bool load(Live *live) {
    live->slow_at = seconds_now() + SLOW_LOAD_MS / 1000.0;
    watch_free(&live->watch);
    watch_file(live, live->options->input);
    LoadOptions options = live->options->load;
    options.on_file = watch_file;
    options.user = live;
    Report report = {.on_message = pass_on_message, .on_progress = pass_on_progress, .user = live};
    Animation *animation = load_animation(live->options->input, &options, &report);

    bool ok = report_status(live->report) == STATUS_OK &&
              (!animation || live->loaded_once || find_start(live, &animation->clock));
    if (ok)
        ok = preview_session_update(live->session, (LoadResult){animation, &live->messages, live->start_seconds, false},
                                    live->report);
    else
        animation_free(animation);
    buffer_free(&live->messages.items);
    live->messages.count = 0;
    return ok;
}

static void reload_on_save(Live *live) {
    for (bool ok = true; ok && !report_cancelled(live->report);) {
        double began = seconds_now();
        if (watch_changed(&live->watch)) {
            ok = load(live);
        } else {
            double look_ms = 1000 * (seconds_now() - began);
            poll(NULL, 0, (int)clamp(PAUSE_TO_LOOK_RATIO * look_ms, SHORTEST_PAUSE_MS, LONGEST_PAUSE_MS));
        }
    }
}

static bool check_input(const char *path, Report *report) {
    struct stat facts;
    bool is_standard_input = strcmp(path, "-") == 0, exists = !is_standard_input && stat(path, &facts) == 0;
    if (is_standard_input || (exists && !S_ISREG(facts.st_mode)))
        return report_error(report, NOWHERE, "the live preview needs an ordinary file, to read again at each save");
    if (!exists && !strpbrk(path, "*?["))
        return report_error(report, NOWHERE, "cannot read %s: %s", path, strerror(errno));
    return true;
}

bool live_serve(const LiveOptions *options, Report *report) {
    Server *server = check_input(options->input, report) ? server_create(options->port, report) : NULL;
    if (!server)
        return false;
    Live live = {.options = options, .report = report};
    live.session = preview_session_create(options->input, options->threads, report);
    if (live.session && load(&live) && server_start(server, routes_answer, live.session, report) &&
        options->on_listening(options->user, server_address(server)))
        reload_on_save(&live);

    if (live.session)
        preview_session_close(live.session);
    server_destroy(server);
    if (live.session)
        preview_session_destroy(live.session);
    watch_free(&live.watch);
    return false;
}
