// A file that is written under a name of its own, and takes its real one only when it is whole.
#pragma once

#include <limits.h>

#include "base/report.h"

// Zeroed, it is closed.
typedef struct {
    const char *name; // for messages: the file that the user is waiting for
    bool open;
    int descriptor;
    int error; // the errno of its failure, or 0
    int64_t length;
    char path[PATH_MAX];
} Draft;

// The folder must be on the same file system as the path that the draft is published under.
bool draft_open(Draft *draft, const char *folder, const char *name, Report *report);
bool draft_append(Draft *draft, const void *bytes, size_t length, Report *report);
bool draft_overwrite(Draft *draft, int64_t offset, const void *bytes, size_t length, Report *report);

// Waits until the disk has it.
bool draft_sync(Draft *draft, Report *report);
bool draft_publish(Draft *draft, const char *path, Report *report);

// Removes a draft that is still open.
void draft_discard(Draft *draft);

bool is_draft_name(const char *name);

// A number that no other process, on any machine, is likely to pick.
uint64_t unique_number(void);

// Returns 0 or an errno. A negative offset stands for the descriptor's own position.
int write_fully(int descriptor, int64_t offset, const void *bytes, size_t length);

bool report_write_failure(Report *report, const char *name, int error);
