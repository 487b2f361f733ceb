// Notices that files have changed. It looks at them by name, again and again, which unlike inotify also works on a
// cluster's shared disks, through symbolic links, and for files that are replaced or do not exist yet.
#pragma once

#include "base/memory.h"

typedef struct {
    char *path;
    uint64_t state;
} Watched;

// Starts zeroed.
typedef struct {
    LIST(Watched) files;
    uint64_t last_seen; // the changes at the last look, or 0
} Watch;

// Notes the file, or the files of a glob, as they are now.
bool watch_add(Watch *watch, const char *path, Report *report);

// True once something differs from what was noted, and has held still since the call before: a save is then over.
bool watch_changed(Watch *watch);

// Leaves it empty, and fit for use.
void watch_free(Watch *watch);
