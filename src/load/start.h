// The keyframe text that stands in for what the user has not written. `orrery init` prints the very same.
#pragma once

#include "base/buffer.h"

// A file with only `lights`: the rig of any file that has none.
extern const char DEFAULT_LIGHTS[];

extern const char STARTER[];

void start_for_ray(const char *path, Buffer *out);
