// A nameless temporary file, for what would otherwise make memory grow with the data. Most data never needs it.
#pragma once

#include "base/report.h"

// Starts zeroed. Once the writing is over, any thread may read.
typedef struct {
    bool open;
    int fd;
    int64_t length; // of all that is reserved
} Scratch;

// Sets aside `length` bytes at the end, and returns where they start.
int64_t scratch_reserve(Scratch *scratch, int64_t length);

bool scratch_write(Scratch *scratch, int64_t offset, const void *bytes, size_t length, Report *report);
bool scratch_read(const Scratch *scratch, int64_t offset, void *bytes, size_t length, Report *report);
void scratch_close(Scratch *scratch);
