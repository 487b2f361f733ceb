// The files of page/, which CMakeLists.txt builds into the program.
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const unsigned char *bytes;
    size_t length;
} Asset;

// Ended by one with no name.
extern const Asset LIVE_ASSETS[];
