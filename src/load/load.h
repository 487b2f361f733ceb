// Turns a keyframe file, a .ray scene or a particle file into an animation.
#pragma once

#include "load/core/options.h"
#include "load/describe/pages.h"

// "-" is standard input. Reports all the problems that it can find before it gives up. Free with animation_free.
Animation *load_animation(const char *path, const LoadOptions *options, Report *report);

// Appends what `orrery init` prints: a starter where `path` is NULL, else the keyframe file that the input implies.
bool load_describe_start(const char *path, const LoadOptions *options, Buffer *out, Report *report);

// Whether two inputs are a trajectory and its topology, in either order. The topology is then one of the options.
bool load_pair(const char *first, const char *second, ParticlePair *pair);
