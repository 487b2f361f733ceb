#include "cli/signals.h"

#include <signal.h>
#include <unistd.h>

#include "base/stopwatch.h"

// `timeout` sends its signal twice, to its child and to its group, and means it once.
static const double SECONDS_OF_ECHO = 0.1;

static _Atomic(Report *) report_to_cancel;
static _Atomic double caught_at;
static atomic_int caught;

static void stop(int number) {
    Report *report = atomic_load(&report_to_cancel);
    double now = seconds_now(), before = atomic_exchange(&caught_at, now);
    int earlier = atomic_exchange(&caught, number);
    if (!report || (earlier && (earlier != number || now - before > SECONDS_OF_ECHO)))
        _exit(128 + number);
    atomic_store(&report->cancelled, true);
}

void signals_install(void) {
    struct sigaction action = {.sa_handler = stop, .sa_flags = SA_RESTART}, hang_up;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    // Under nohup, a hang-up stays ignored.
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    // A closed pipe, or a file that passes `ulimit -f`, is then a failed write like any other.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void signals_cancel(Report *report) {
    atomic_store(&report_to_cancel, report);
}

int signals_caught(void) {
    return atomic_load(&caught);
}
