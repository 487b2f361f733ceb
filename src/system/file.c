#include "system/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { END_BYTES = 2048 };

// A named pipe must not make it wait.
static int open_for_reading(const char *path) {
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static bool unreadable(const char *path, const char *role, const char *problem, Place asked, Report *report) {
    return report_error(report, asked, "cannot read the %s %s: %s", role, path, problem);
}

static int open_regular(const char *path, const char *role, Place asked, struct stat *status, Report *report) {
    int descriptor = open_for_reading(path);
    const char *problem = "it is not an ordinary file";
    if (descriptor < 0 || fstat(descriptor, status) != 0)
        problem = strerror(errno);
    else if (S_ISREG(status->st_mode))
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    unreadable(path, role, problem, asked, report);
    return -1;
}

int file_open(const char *path, const char *role, Place asked, Report *report) {
    struct stat status;
    return open_regular(path, role, asked, &status, report);
}

int64_t file_read_at(int descriptor, int64_t offset, void *bytes, size_t length) {
    size_t done = 0;
    while (done < length) {
        ssize_t count =
            TEMP_FAILURE_RETRY(pread(descriptor, (char *)bytes + done, length - done, offset + (int64_t)done));
        if (count < 0)
            return -1;
        if (count == 0)
            break;
        done += (size_t)count;
    }
    return (int64_t)done;
}

// Returns 0 or an errno.
static int read_whole(int descriptor, size_t size, Buffer *out) {
    char *data = malloc(size + 1);
    int64_t length = data ? file_read_at(descriptor, 0, data, size) : -1;
    if (length < 0) {
        int error = errno;
        free(data);
        return error;
    }
    data[length] = 0;
    buffer_free(out);
    *out = (Buffer){.data = data, .length = (size_t)length, .capacity = size + 1};
    return 0;
}

bool file_read(const char *path, const char *role, size_t limit, Place asked, Buffer *out, Report *report) {
    struct stat status;
    int descriptor = open_regular(path, role, asked, &status, report);
    if (descriptor < 0)
        return false;
    bool fits = (uint64_t)status.st_size <= limit;
    int error = fits ? read_whole(descriptor, (size_t)status.st_size, out) : 0;
    close(descriptor);
    if (!fits)
        return report_error(report, asked, "%s is larger than the limit of %zu MiB", path, limit >> 20);
    if (error == ENOMEM)
        return report_out_of_memory(report);
    return !error || unreadable(path, role, strerror(error), asked, report);
}

// 64-bit FNV-1a, over both ends of the first `size` bytes.
static uint64_t hash_ends(int descriptor, int64_t size) {
    uint8_t ends[2 * END_BYTES] = {0};
    int64_t length = size < END_BYTES ? size : END_BYTES;
    file_read_at(descriptor, 0, ends, (size_t)length);
    file_read_at(descriptor, size - length, ends + END_BYTES, (size_t)length);
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t k = 0; k < sizeof ends; k++)
        hash = (hash ^ ends[k]) * 0x100000001b3;
    return hash;
}

FileStamp file_stamp(int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return (FileStamp){0};
    return (FileStamp){status.st_ino, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                       hash_ends(descriptor, status.st_size)};
}

// Opening a pipe or a device, even to close it at once, could disturb its other end.
int file_open_quietly(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open_for_reading(path) : -1;
}

FileStamp file_stamp_path(const char *path) {
    int descriptor = file_open_quietly(path);
    if (descriptor < 0)
        return (FileStamp){0};
    FileStamp stamp = file_stamp(descriptor);
    close(descriptor);
    return stamp;
}

bool file_is_unchanged(const StreamedFile *file) {
    const FileStamp *then = &file->stamp;
    int descriptor = file_open_quietly(file->path);
    if (descriptor < 0)
        return false;
    FileStamp now = file_stamp(descriptor);
    bool unchanged = now.inode == then->inode && now.size > then->size
                         ? hash_ends(descriptor, then->size) == then->ends
                         : now.size == then->size && now.seconds == then->seconds &&
                               now.nanoseconds == then->nanoseconds && now.ends == then->ends;
    close(descriptor);
    return unchanged;
}
