// Libraries that only some inputs need, and that a build may leave out. libraries.cmake finds them.
#pragma once

#include "base/report.h"
#include "library_list.h" // written by CMake: HAVE_NAME for each library, and OPTIONAL_LIBRARIES

typedef struct {
    const char *name, *purpose;
    const char *package; // Debian's, to build with
    const char *path;    // where the build found one that is loaded on demand
    bool present;
} Library;

#define DECLARE_LIBRARY(id, ...) extern const Library LIBRARY_##id;
OPTIONAL_LIBRARIES(DECLARE_LIBRARY)

// A line for each library, which says whether this build has it.
void library_describe_all(Buffer *out);

// Says that the file at `place` needs a library that this build left out, and names its package. Returns false.
bool library_report_missing(const Library *library, Place place, Report *report);

// Loads a library, which then stays loaded, and fills a table with its functions. Any thread may call it.
//
//     #define ZIP_FUNCTIONS(X) X(zip_open) X(zip_close)
//     struct { ZIP_FUNCTIONS(LIBRARY_FUNCTION) } zip;
//     if (library_open(&LIBRARY_ZIP, ZIP_FUNCTIONS(LIBRARY_SYMBOL), &zip, place, report))
//         zip.zip_open(...);
bool library_open(const Library *library, const char *symbols, void *table, Place place, Report *report);

#define LIBRARY_FUNCTION(name) __typeof__(name) *(name);
#define LIBRARY_SYMBOL(name) #name "\0"
