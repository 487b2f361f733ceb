// Well-known formats that orrery does not read, or not where they were given, and how to convert them.
#pragma once

#include "base/report.h"

typedef struct {
    const char *name;       // with its article, such as "a Blender file"
    const char *hint;       // what to do with it
    const char *extensions; // without dots, and with spaces between; NULL where only the content tells
    const char *signature;  // NULL where only the extension tells
    size_t signature_length, signature_offset;
} ForeignFormat;

// By the first bytes of a file and its name; NULL for any other file. Ask once no reader has claimed the file by a
// signature or an extension of its own: a 3MF model, for one, is a zip archive too.
const ForeignFormat *foreign_format(const char *path, const void *start, size_t length);

// Looks into a regular file. Where it is in such a format, reports that as an error and returns true.
bool foreign_refuse(const char *path, Place asked, Report *report);

// The same for a reader that takes gzip, bzip2, xz and zstd.
bool foreign_refuse_unless_compressed(const char *path, Place asked, Report *report);
