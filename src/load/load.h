// Turns a keyframe file, a .ray scene or a particle file into an animation.
#pragma once

#include "scene/animation.h"

// One value to replace: `--set path=value`, or a flag that stands for one.
typedef struct {
    const char *path, *value;
    const char *flag; // how messages name it, such as "--size"; NULL means "--set"
} Override;

typedef struct {
    const Override *overrides; // applied in order
    size_t override_count;
    Quality quality;
    int threads;                                   // for reading large particle files; 0 means usable_cores()
    void (*on_file)(void *user, const char *path); // told of each file that is named, even if loading then fails
    void *user;
} LoadOptions;

// "-" is standard input. Reports all the problems that it can find before it gives up. Free with animation_free.
Animation *load_animation(const char *path, const LoadOptions *options, Report *report);

// Appends what `orrery init` prints: a starter where `path` is NULL, else the keyframe file that the input implies.
bool load_describe_start(const char *path, Buffer *out, Report *report);

// Append the format's JSON Schema, and its reference as Markdown, from the table that the loader itself follows.
void keys_describe_schema(Buffer *out);
void keys_describe_reference(Buffer *out);
