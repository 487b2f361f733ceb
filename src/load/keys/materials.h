// What the tables of materials, the background and `render` are read into.
#pragma once

#include "load/keys/keys.h"

typedef struct {
    MaterialSpec spec;
    const Node *pattern_file, *bump_file, *emission_file;
} MaterialDraft;

typedef struct {
    BackgroundSpec spec;
    const Node *image;
} BackgroundDraft;

typedef struct {
    RenderSettings settings;
    Value exposure, bloom;
} RenderDraft;
