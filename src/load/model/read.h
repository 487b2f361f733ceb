// Model files of any format.
#pragma once

#include "animation/model/model.h"
#include "load/core/loader.h"

enum { DEFAULT_SMOOTH = 30 };

typedef struct {
    double smooth;   // degrees
    bool shape_only; // no materials and no vertex colours
} ModelOptions;

// By its extension.
bool model_recognize(const char *path);

// The model lives as long as the animation, and is read once for all who ask alike. `asked` is where it was named.
const Model *read_model_file(Loader *loader, const char *path, ModelOptions options, Place asked);
