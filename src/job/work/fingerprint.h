#pragma once

#include "job/work/plan.h"
#include "media/hash.h"

enum { FINGERPRINT_DIGITS = HASH_DIGITS };

// A hash, in hexadecimal, of all that the job's pixels depend on: inputs, settings and the program. It leaves out what
// differs between the machines of a cluster: paths, the thread count and the instruction set.
bool fingerprint_plan(const Plan *plan, char digits[FINGERPRINT_DIGITS + 1], Report *report);

// Fails once a file that is read while frames are made has been replaced or rewritten, since the frames from then on
// would not be those that the fingerprint stands for.
bool fingerprint_still_holds(const Animation *animation, Report *report);
