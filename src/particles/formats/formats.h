// The table of data formats.
#pragma once

#include "particles/reader/arrays.h"

#define DECLARE_FORMAT(id, word) extern const DataFormat id##_FORMAT;
PARTICLE_FORMATS(DECLARE_FORMAT)
