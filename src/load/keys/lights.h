// What the table of lights is read into.
#pragma once

#include "load/keys/keys.h"

typedef struct {
    LightSpec spec;
    int falloff;
    const Node *name, *attach;
} LightDraft;

enum { FALLOFF_NONE, FALLOFF_INVERSE_SQUARE };
