#include "system/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#define PREFIX ".orrery-"
#define SUFFIX ".tmp"

uint64_t unique_number(void) {
    uint64_t number;
    if (getrandom(&number, sizeof number, GRND_NONBLOCK) == sizeof number)
        return number;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return ((uint64_t)getpid() << 42) ^ ((uint64_t)now.tv_sec << 30) ^ (uint64_t)now.tv_nsec;
}

bool is_draft_name(const char *name) {
    if (strncmp(name, PREFIX, strlen(PREFIX)) != 0)
        return false;
    const char *number = name + strlen(PREFIX);
    return strspn(number, "0123456789abcdef") == 16 && !strcmp(number + 16, SUFFIX);
}

bool report_write_failure(Report *report, const char *name, int error) {
    return report_failure(report, "cannot write %s: %s", name, strerror(error));
}

int write_fully(int descriptor, int64_t offset, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        const char *rest = (const char *)bytes + done;
        ssize_t count = offset < 0 ? write(descriptor, rest, length - done)
                                   : pwrite(descriptor, rest, length - done, offset + (int64_t)done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return count ? errno : ENOSPC;
    }
    return 0;
}

static bool fail(Draft *draft, int error, Report *report) {
    draft->error = error;
    return report_write_failure(report, draft->name, error);
}

bool draft_open(Draft *draft, const char *folder, const char *name, Report *report) {
    draft->name = name;
    draft->length = draft->error = 0;
    draft->open = false;
    if (snprintf(draft->path, PATH_MAX, "%s/" PREFIX "%016" PRIx64 SUFFIX, folder, unique_number()) >= PATH_MAX)
        return fail(draft, ENAMETOOLONG, report);
    draft->descriptor = open(draft->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    draft->open = draft->descriptor >= 0;
    return draft->open || fail(draft, errno, report);
}

bool draft_overwrite(Draft *draft, int64_t offset, const void *bytes, size_t length, Report *report) {
    int error = write_fully(draft->descriptor, offset, bytes, length);
    return !error || fail(draft, error, report);
}

bool draft_append(Draft *draft, const void *bytes, size_t length, Report *report) {
    draft->length += (int64_t)length;
    return draft_overwrite(draft, draft->length - (int64_t)length, bytes, length, report);
}

bool draft_sync(Draft *draft, Report *report) {
    return fsync(draft->descriptor) == 0 || errno == EINVAL || fail(draft, errno, report);
}

bool draft_publish(Draft *draft, const char *path, Report *report) {
    draft->open = false;
    // A network file system may tell of a full disk only on closing.
    if (close(draft->descriptor) == 0 && rename(draft->path, path) == 0)
        return true;
    int error = errno;
    unlink(draft->path);
    return fail(draft, error, report);
}

void draft_discard(Draft *draft) {
    if (!draft->open)
        return;
    close(draft->descriptor);
    unlink(draft->path);
    draft->open = false;
}
