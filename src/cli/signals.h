// Ctrl-C, SIGTERM and a hang-up. Each ends the program at once with status 128 + the signal, except as below.
#pragma once

#include "base/report.h"

void signals_install(void);

// For work that has something to keep: from now on the first signal only cancels the report, which must last.
void signals_cancel(Report *report);

// The signal that cancelled the report, or 0.
int signals_caught(void);
