// Numbers by which the tracer knows that geometry has changed.
#pragma once

#include <stdint.h>

// Never 0, and no number comes twice, since the address of what was freed may.
uint64_t next_revision(void);
