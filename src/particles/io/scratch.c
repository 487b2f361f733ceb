#include "particles/io/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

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
    for (size_t done = 0; done < length;) {
        ssize_t written = pwrite(scratch->fd, (const char *)bytes + done, length - done, offset + (int64_t)done);
        if (written < 0 && errno != EINTR)
            return report_failure(report, "cannot write a temporary file: %s; set TMPDIR", strerror(errno));
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool scratch_read(const Scratch *scratch, int64_t offset, void *bytes, size_t length, Report *report) {
    if (length && TEMP_FAILURE_RETRY(pread(scratch->fd, bytes, length, offset)) != (ssize_t)length)
        return report_failure(report, "cannot read a temporary file: %s", strerror(errno));
    return true;
}

void scratch_close(Scratch *scratch) {
    if (scratch->open)
        close(scratch->fd);
    *scratch = (Scratch){0};
}
