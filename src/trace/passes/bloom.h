// The glow round what is brighter than white.
#pragma once

#include "trace/passes/state.h"

// Makes room for the whole picture in floats, which its passes then fill in place of the image.
bool bloom_begin(Tracer *tracer, const Image *image, float strength, Bloom *bloom, Report *report);

// Spreads the light, and writes the image.
bool bloom_finish(Tracer *tracer, const Picture *picture, Report *report);
