// One run of a command: what was asked, where to talk, and the input once it is loaded.
#pragma once

#include "cli/arguments.h"
#include "cli/console.h"
#include "job/job.h"
#include "load/load.h"

typedef struct {
    Arguments arguments;
    Console console;
    Report *report; // the console's
    Arena arena;
    LoadOptions load;
    JobOptions job;
    const char *input; // the first, or the trajectory of a pair, or NULL
    Animation *animation;
    Pool *pool; // for the commands that run no job
    JobStats stats;
    double began, load_seconds;
} Session;

// Parses the words and turns them into options. Close the session whether or not that succeeds.
bool session_open(Session *session, const char *const *words);
void session_close(Session *session);

bool session_load(Session *session);
bool session_start_pool(Session *session);

// Unless -o was given, names the output after the input, with this ending.
bool session_default_output(Session *session, const char *ending);

// The time that --frame or --time names; 0 without either.
bool session_moment(Session *session, double *seconds);

// Fails where the movie has no such frame, which `flag` asked for.
bool session_check_frame(Session *session, FlagId flag, int64_t frame);
