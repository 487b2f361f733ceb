// Opens and reads input files, and tells whether one has changed since.
#pragma once

#include "base/report.h"

// A file as it was when it was first opened. Zeroed, it stands for no file.
typedef struct {
    uint64_t inode;
    int64_t size, seconds, nanoseconds;
    uint64_t ends; // a hash of its first and last bytes
} FileStamp;

// A file that is read piece by piece while frames are made, such as a trajectory.
typedef struct {
    const char *path;
    FileStamp stamp;
} StreamedFile;

// Opens a regular file for reading; -1 on failure. `role`, such as "image", is what messages call it, and `asked` is
// where it was named.
int file_open(const char *path, const char *role, Place asked, Report *report);

// The same, with no message.
int file_open_quietly(const char *path);

// Reads a whole regular file of up to `limit` bytes into an empty buffer, whose data is then never NULL.
bool file_read(const char *path, const char *role, size_t limit, Place asked, Buffer *out, Report *report);

// Gives fewer than `length` bytes only at the file's end, and -1 with errno set on failure.
int64_t file_read_at(int descriptor, int64_t offset, void *bytes, size_t length);

FileStamp file_stamp(int descriptor);
FileStamp file_stamp_path(const char *path);

// Whether the path still gives the bytes that were stamped. More may follow them, as while a simulation runs.
bool file_is_unchanged(const StreamedFile *file);
