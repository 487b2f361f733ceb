// liborrery: load a keyframe file, ask about it, render its frames to memory, and write movies.
//
// Errors. A function that can fail returns a status, and says why through the observer's on_message. The library
// never prints, never exits, and installs no signal handler.
//
// Ownership. The library copies what it needs of its arguments before it returns. What it hands out stays its own,
// for as long as that function's comment says.
//
// Threads. An animation is read-only, so any number of threads may use one at once. A renderer serves one thread at a
// time. Callbacks may run on the library's own threads, but only during the call that was given them, and never two
// at a time for one call.
//
// Growth. A struct that the caller fills starts with its own size, and 0 always means the default, so write
// `OrreryWriteOptions options = {.size = sizeof options, .threads = 4};`, or pass NULL for all the defaults. Structs
// that the library fills are only ever given by pointer. Both kinds may gain members at their end.
#ifndef ORRERY_H
#define ORRERY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ORRERY_API __attribute__((visibility("default")))

typedef struct OrreryAnimation OrreryAnimation;
typedef struct OrreryRenderer OrreryRenderer;

typedef enum {
    ORRERY_OK,
    ORRERY_FAILED,    // the machine's fault: memory, disk, encoder
    ORRERY_BAD_INPUT, // a file's fault, or an argument's
    ORRERY_CANCELLED, // by on_progress
} OrreryStatus;

typedef enum { ORRERY_ERROR, ORRERY_WARNING, ORRERY_NOTE } OrrerySeverity;

// It lasts for the callback only.
typedef struct {
    OrrerySeverity severity;
    const char *file; // or NULL
    int64_t line;     // from 1; 0 where unknown, like `column`
    int column;
    const char *text;
    const char *formatted; // as the program prints it: place, text, the line with a caret, hint, and a newline
} OrreryMessage;

typedef enum { ORRERY_READING, ORRERY_RENDERING, ORRERY_JOINING } OrreryStage;

// It lasts for the callback only.
typedef struct {
    OrreryStage stage;
    int64_t done, total; // bytes when reading, else frames
} OrreryProgress;

// Either callback may be NULL.
typedef struct {
    size_t size;
    void (*on_message)(void *user, const OrreryMessage *message);
    bool (*on_progress)(void *user, const OrreryProgress *progress); // false cancels
    void *user;
} OrreryObserver;

// Such as "0.1.0".
ORRERY_API const char *orrery_version(void);

// "generic", "avx2" or "avx512". On one instruction set, a frame's pixels depend on its time alone.
ORRERY_API const char *orrery_instruction_set(void);

typedef enum { ORRERY_GOOD, ORRERY_DRAFT, ORRERY_BEST } OrreryQuality;

typedef struct {
    size_t size;
    OrreryQuality quality;
    int threads;                 // for reading particle files
    const char *const *settings; // each PATH=VALUE as for --set, such as "movie.size=640x360"; ended by NULL
} OrreryLoadOptions;

// Loads a keyframe file, a model, a particle file or a .ray scene; "-" is standard input. On failure, *animation is
// NULL.
ORRERY_API OrreryStatus orrery_load(const char *path, const OrreryLoadOptions *options, const OrreryObserver *observer,
                                    OrreryAnimation **animation);

// Free its renderers first. Takes NULL.
ORRERY_API void orrery_free(OrreryAnimation *animation);

typedef struct {
    int width, height;
    int fps_numerator, fps_denominator;
    int64_t frames;
    bool loop;
} OrreryInfo;

// It lasts as long as the animation.
ORRERY_API const OrreryInfo *orrery_info(const OrreryAnimation *animation);

// The seconds that a frame, counted from 0, shows.
ORRERY_API double orrery_frame_time(const OrreryAnimation *animation, int64_t frame);

// 0 threads means one for each usable core. On failure, *renderer is NULL.
ORRERY_API OrreryStatus orrery_renderer_create(const OrreryAnimation *animation, int threads,
                                               const OrreryObserver *observer, OrreryRenderer **renderer);

// Takes NULL.
ORRERY_API void orrery_renderer_free(OrreryRenderer *renderer);

typedef enum {
    ORRERY_RGB8,       // as in a PNG
    ORRERY_RGBA8,      // the same, with straight alpha
    ORRERY_RGBA16,     // the same, in native byte order
    ORRERY_RGBA_FLOAT, // linear light, premultiplied
} OrreryPixelFormat;

typedef struct {
    int width, height;
    OrreryPixelFormat format;
    size_t stride;      // bytes from row to row
    const void *pixels; // top row first
} OrreryImage;

// Renders any moment, with its labels. The image lasts until the renderer next renders. On failure, *image is NULL.
ORRERY_API OrreryStatus orrery_render(OrreryRenderer *renderer, double seconds, OrreryPixelFormat format,
                                      const OrreryObserver *observer, const OrreryImage **image);

// The JSON that `orrery inspect` prints. It lasts until the renderer next inspects. On failure, *json is NULL.
ORRERY_API OrreryStatus orrery_inspect(OrreryRenderer *renderer, double seconds, const OrreryObserver *observer,
                                       const char **json);

// Members mean what the program's flags of the same names do.
typedef struct {
    size_t size;
    int threads;
    bool fresh;
    bool has_range, has_crf;
    int64_t first, last, step; // --range, where has_range, and --step
    int shard, shard_count;
    const char *codec, *preset;
    double crf;
    int bits;
    const char *const *encoder_options; // each KEY=VALUE; ended by NULL
} OrreryWriteOptions;

// As `orrery render`: the extension picks the format, the file appears only when it is whole, and after a cancel or
// a failure the same call carries on from the work that is kept.
ORRERY_API OrreryStatus orrery_write_movie(const OrreryAnimation *animation, const char *path,
                                           const OrreryWriteOptions *options, const OrreryObserver *observer);

// As `orrery frames`, with a pattern such as "out/%04d.png".
ORRERY_API OrreryStatus orrery_write_frames(const OrreryAnimation *animation, const char *pattern,
                                            const OrreryWriteOptions *options, const OrreryObserver *observer);

#ifdef __cplusplus
}
#endif

#endif
