// The keyframe file that a bare model stands for.
#pragma once

#include "load/model/read.h"

// Reads the model, and leaves `out` empty where it cannot.
void start_for_model(Loader *loader, const char *path, Buffer *out);
