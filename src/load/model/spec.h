// Sets a model up to be played, as an object's keys ask.
#pragma once

#include "animation/spec/model.h"

// With z up, the file's z becomes our y, and its -y our z. `fit` is the size of its longest side, or 0 for its own.
// Fills in all but `clip_time` and `own_materials`, given the motion.
bool model_spec_place(ModelSpec *spec, bool z_up, double fit, Report *report);
