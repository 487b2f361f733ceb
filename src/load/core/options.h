// What a caller may ask of the loader.
#pragma once

#include "animation/animation.h"

// One value to replace: `--set path=value`, or a flag that stands for one.
typedef struct {
    const char *path, *value;
    const char *flag; // how messages name it, such as "--size"; NULL means "--set"
} Override;

typedef struct {
    const Override *overrides; // applied in order
    size_t override_count;
    const char *topology; // for an input that is a bare trajectory, or NULL
    Quality quality;
    int threads;                                   // for reading large files; 0 means usable_cores()
    void (*on_file)(void *user, const char *path); // told of each file that is named, even if loading then fails
    void *user;
} LoadOptions;
