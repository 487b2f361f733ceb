// What the table of lights is read into.
#pragma once

#include "load/keys/keys.h"
#include "scene/preset.h"

typedef struct {
    LightSpec spec;
    int falloff;
    EnvironmentPreset preset;
    bool has_preset;
    const Node *name, *attach, *file;
} LightDraft;

enum { FALLOFF_NONE, FALLOFF_INVERSE_SQUARE };
