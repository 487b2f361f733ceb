// Things thinner than a pixel can fall between the centres, where no contrast would ever betray them.
#pragma once

#include "trace/tracer.h"

// Projects them on the picture, and sets its `least_levels`: the sample pattern that each pixel needs at the least.
bool mark_thin_things(Tracer *tracer, Picture *picture, Report *report);
