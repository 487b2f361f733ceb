// Walks the header of a classic NetCDF file. libnetcdf believes its counts, so that a damaged one can take gigabytes,
// and gives zeros for whatever the file lacks at its end.
#pragma once

#include "particles/reader/arrays.h"

typedef struct {
    int64_t start;        // of the first record, or where the data ends if there are none
    int64_t record_bytes; // a record is a snapshot
} CdfLayout;

// Checks that all that the header counts lies within the file.
bool cdf_read_layout(Reader *reader, CdfLayout *layout);
