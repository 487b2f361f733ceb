#include "media/libav.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

#include <libswresample/swresample.h>
#include <libswscale/swscale.h>

#include "base/memory.h"
#include "media/picture.h"
#include "system/draft.h"
#include "system/file.h"

enum { MESSAGE_BYTES = 256, IO_BUFFER_BYTES = 256 << 10 };

static _Thread_local char first_error[MESSAGE_BYTES], ignored_option[MESSAGE_BYTES];

// The wrappers of x264, x265, libaom and SVT-AV1 only warn of a mistake in their lists of parameters.
static bool tells_of_ignored_option(const char *format) {
    return strstr(format, "Error parsing option") || strstr(format, "Unknown option") ||
           strstr(format, "Invalid value for");
}

__attribute__((format(printf, 3, 0))) static void keep_message(void *source, int level, const char *format,
                                                               va_list arguments) {
    (void)source;
    if (level > AV_LOG_WARNING || (level > AV_LOG_ERROR && !tells_of_ignored_option(format)))
        return;
    char *kept = level > AV_LOG_ERROR ? ignored_option : first_error;
    if (kept[0])
        return;
    vsnprintf(kept, MESSAGE_BYTES, format, arguments);
    size_t length = strcspn(kept, "\n");
    kept[length - (length && kept[length - 1] == '.')] = 0;
}

static void take_over_log(void) {
    av_log_set_callback(keep_message);
}

void libav_listen(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, take_over_log);
    first_error[0] = ignored_option[0] = 0;
}

const char *libav_reason(int code) {
    if (!first_error[0])
        av_strerror(code, first_error, sizeof first_error);
    return first_error;
}

bool libav_logged_error(void) {
    return first_error[0];
}

const char *libav_ignored_option(void) {
    return ignored_option[0] ? ignored_option : NULL;
}

typedef struct {
    int descriptor;
    int64_t position;
} Cursor;

static int read_bytes(void *opaque, uint8_t *bytes, int length) {
    Cursor *cursor = opaque;
    int64_t count = file_read_at(cursor->descriptor, cursor->position, bytes, (size_t)length);
    if (count <= 0)
        return count ? AVERROR(errno) : AVERROR_EOF;
    cursor->position += count;
    return (int)count;
}

static int write_bytes(void *opaque, WrittenBytes bytes, int length) {
    Cursor *cursor = opaque;
    int error = write_fully(cursor->descriptor, cursor->position, bytes, (size_t)length);
    cursor->position += length;
    return error ? AVERROR(error) : length;
}

static int64_t seek_bytes(void *opaque, int64_t offset, int whence) {
    Cursor *cursor = opaque;
    struct stat status;
    if (whence & AVSEEK_SIZE)
        return fstat(cursor->descriptor, &status) == 0 ? status.st_size : AVERROR(errno);
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0)
        return AVERROR(EINVAL);
    return cursor->position = offset;
}

AVIOContext *libav_io_open(int descriptor, bool writing) {
    Cursor *cursor = av_malloc(sizeof *cursor);
    uint8_t *buffer = av_malloc(IO_BUFFER_BYTES);
    AVIOContext *io = NULL;
    if (cursor && buffer) {
        *cursor = (Cursor){descriptor, 0};
        io = avio_alloc_context(buffer, IO_BUFFER_BYTES, writing, cursor, read_bytes, write_bytes, seek_bytes);
    }
    if (!io) {
        av_free(cursor);
        av_free(buffer);
    }
    return io;
}

void libav_io_close(AVIOContext **io) {
    if (!*io)
        return;
    av_free((*io)->opaque);
    av_free((*io)->buffer);
    avio_context_free(io);
}

void media_describe_versions(Buffer *out) {
    const struct {
        const char *name;
        unsigned version;
    } libraries[] = {{"libavcodec", avcodec_version()},
                     {"libavformat", avformat_version()},
                     {"libavutil", avutil_version()},
                     {"libswscale", swscale_version()},
                     {"libswresample", swresample_version()}};
    for (size_t k = 0; k < COUNT_OF(libraries); k++) {
        unsigned version = libraries[k].version;
        buffer_printf(out, "%s%s %u.%u.%u", k ? ", " : "", libraries[k].name, AV_VERSION_MAJOR(version),
                      AV_VERSION_MINOR(version), AV_VERSION_MICRO(version));
    }
}
