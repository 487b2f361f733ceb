// What each command does with an open session. Failures go to its report.
#pragma once

#include "cli/session.h"

// make.c: the commands that end in pictures
bool run_render(Session *session);
bool run_frames(Session *session);
bool run_preview(Session *session);

// ask.c: the commands that end in text
bool run_inspect(Session *session);
bool run_check(Session *session);
bool run_init(Session *session);
bool run_measure(Session *session);
