// Things thinner than a pixel can fall between the centres, where no contrast would ever betray them.
#pragma once

#include "trace/passes/state.h"

// Projects them on the picture, and sets its `min_levels`: the sample pattern that each pixel needs at the least.
bool mark_subpixel_features(Tracer *tracer, Picture *picture, Report *report);
