// The file that --stats names. Both functions do nothing without that flag.
#pragma once

#include "cli/session.h"

// Refuses, before the work, a file that could not be written or that the work itself reads or writes.
bool stats_check(Session *session);
bool stats_write(Session *session);
