#include "particles/io/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "system/draft.h"
#include "system/file.h"

// /var/tmp comes before /tmp, which is often held in memory.
static bool create(Scratch *scratch) {
    const char *folders[] = {getenv("TMPDIR"), "/var/tmp", "/tmp"};
    for (size_t k = 0; k < COUNT_OF(folders) && !scratch->open; k++) {
        if (!folders[k] || !*folders[k])
            continue;
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/orrery-XXXXXX", folders[k]);
        scratch->fd = mkostemp(path, O_CLOEXEC);
        scratch->open = scratch->fd >= 0;
        if (scratch->open)
            unlink(path);
    }
    return scratch->open;
}

int64_t scratch_reserve(Scratch *scratch, int64_t length) {
    scratch->length += length;
    return scratch->length - length;
}

bool scratch_write(Scratch *scratch, int64_t offset, const void *bytes, size_t length, Report *report) {
    if (!create(scratch))
        return report_failure(report, "cannot make a temporary file: %s; set TMPDIR", strerror(errno));
    int error = write_fully(scratch->fd, offset, bytes, length);
    return !error || report_failure(report, "cannot write a temporary file: %s; set TMPDIR", strerror(error));
}

bool scratch_read(const Scratch *scratch, int64_t offset, void *bytes, size_t length, Report *report) {
    int64_t count = file_read_at(scratch->fd, offset, bytes, length);
    return count == (int64_t)length ||
           report_failure(report, "cannot read a temporary file: %s", count < 0 ? strerror(errno) : "it is cut short");
}

void scratch_close(Scratch *scratch) {
    if (scratch->open)
        close(scratch->fd);
    *scratch = (Scratch){0};
}
