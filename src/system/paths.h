// Names of output files, and the folders that hold them.
#pragma once

#include <limits.h>

#include "base/report.h"

// An output's name leaves this much of PATH_MAX for what is added to it.
enum { PATH_ROOM = 160 };

// A name with a place for a frame's number.
typedef struct {
    const char *text;
    size_t start, end; // of the %d or %0Nd; equal where there is none
    int digits;
} Pattern;

bool pattern_parse(const char *text, Pattern *pattern, Report *report);
void pattern_fill(const Pattern *pattern, int64_t frame, char path[PATH_MAX]);

// The frame that would be saved under that file name, if there is one; else any number.
int64_t pattern_guess_frame(const Pattern *pattern, const char *file_name);

const char *path_file_name(const char *path);
void path_folder(const char *path, char folder[PATH_MAX]);
bool path_is_folder(const char *path);

// Whether a path names that very file, or will once its folders are made.
bool paths_are_one_file(const char *path, const char *file);

// With any missing ones above it. `name` is the file that it is for.
bool make_folder(const char *folder, const char *name, Report *report);

// Tries it, in the nearest folder above the file that exists, and leaves nothing behind.
bool check_can_create(const char *path, Report *report);
