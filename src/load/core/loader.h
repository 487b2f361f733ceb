// What the parts of the loader share while one input is read.
//
// A part that meets bad input reports it and carries on where it can, so that one run finds all the problems. Only
// loader_failed() says whether the whole went well.
#pragma once

#include "base/limit.h"
#include "load/core/index.h"
#include "load/core/options.h"
#include "system/file.h"

enum { MAX_ERRORS = 100 };

// One step of the way to a key: a name, or where that is NULL, an index in a list.
typedef struct {
    const char *name;
    size_t index;
} PathPart;

typedef struct {
    const LoadOptions *options;
    Report *report;
    int earlier_errors; // the report's count when loading began
    Animation *animation;
    Arena scratch;     // for what need not outlast loading
    size_t node_count; // with aliases expanded
    LIST(const char *) files;
    LIST(StreamedFile) streamed;
    Buffer recipe;

    FrameRate fps; // for a time in frames, in a document that has no rate of its own
    Transfer transfer;
    FormulaScope scope;
    bool warned_of_bytes;    // of a colour that seems to count to 255
    LIST(PathPart) key_path; // of the key being read
    struct Form *forms;      // the tables of keys that have been used, in scratch memory

    Index files_seen, materials, meshes, models, textures[2]; // textures of heights, and of colours
    ParticleData *opened; // a bare particle file, read early to choose its defaults, until its object takes it
} Loader;

// Starts an empty animation. `options` may be NULL.
bool loader_open(Loader *loader, const LoadOptions *options, Report *report);

// Gives the animation, or frees it too where loading failed.
Animation *loader_close(Loader *loader);

static inline bool loader_failed(const Loader *loader) {
    return loader->report->errors > loader->earlier_errors || report_cancelled(loader->report);
}

// True once going on is pointless: too many errors or values, no memory, or cancelled.
static inline bool loader_stopped(const Loader *loader) {
    return loader->node_count > LIMIT_NODES ||
           (loader_failed(loader) && (loader->report->errors - loader->earlier_errors >= MAX_ERRORS ||
                                      report_status(loader->report) != STATUS_BAD_INPUT));
}

// How many it may use.
int loader_threads(const Loader *loader);

// Zeroed memory and text that last as long as the animation.
void *loader_allocate(Loader *loader, size_t count, size_t size);
const char *loader_keep(Loader *loader, const char *text);

// Text in scratch memory.
const char *loader_format(Loader *loader, const char *format, ...) PRINTF_LIKE(2);

// These add a part to the key path, and return what loader_leave needs to take it off. The name is not copied.
size_t loader_enter(Loader *loader, const char *name);
size_t loader_enter_index(Loader *loader, size_t index);
void loader_leave(Loader *loader, size_t mark);

// Such as "objects.ball.position". It lasts as long as the animation.
const char *loader_key_path(Loader *loader);

// Tells the caller of a file or a glob that is about to be read.
void loader_announce(const Loader *loader, const char *path);

// Announces a file, and lists it among the inputs, which no output may replace. It need not exist.
bool loader_note_file(Loader *loader, const char *path);

// Whatever the frames depend on comes through one of the next three, which note the file and make its content part of
// a job's fingerprint.

// The source lives in `arena`.
const Source *loader_read_text(Loader *loader, Arena *arena, const char *path, size_t limit, Place asked);

// Reads a whole regular file into an empty buffer, which the caller frees. `role` is what messages call the file.
bool loader_read_bytes(Loader *loader, const char *path, const char *role, size_t limit, Place asked, Buffer *out);

// For a file that is read while frames are made. The stamp is from when it was first opened.
bool loader_note_stream(Loader *loader, const char *path, FileStamp stamp);
