// What the keys of `shape: model` are read into.
#pragma once

#include "load/keys/keys.h"

enum { UP_AUTO, UP_Y, UP_Z };

typedef struct {
    const Node *file, *clip;
    int up;
    double fit, smooth;
    Value clip_time;
} ModelDraft;

extern const Rows MODEL_ROWS;
