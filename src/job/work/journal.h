// The record of which images of a sequence are done. Each run appends to a file of its own, since appending to a
// shared one is not safe on NFS.
#pragma once

#include "job/work/workspace.h"

// Clears `wanted` at the position of each image that is still as some run left it.
void journal_read(const Workspace *workspace, bool *wanted);

typedef struct {
    int descriptor;
    atomic_int_fast64_t entries;
    char path[PATH_MAX];
} Journal;

bool journal_open(Journal *journal, const Workspace *workspace, Report *report);
void journal_close(Journal *journal);

// From any thread, once the image is under its name.
bool journal_add(Journal *journal, int64_t frame, const char *image_path, Report *report);
