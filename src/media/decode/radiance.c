#include "media/decode/radiance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limit.h"
#include "base/memory.h"

_Static_assert(LIMIT_IMAGE_SIDE == 16384, "IMAGE_TOO_LARGE names the limit");

#define DAMAGED "it is damaged"

enum { LINE_BYTES = 64, LONGEST_RUN = 127 };

typedef struct {
    const uint8_t *at, *end;
    int width, height;
    bool upside_down, mirrored;
} Reader;

// Gives the start of a longer line.
static bool read_line(Reader *reader, char line[LINE_BYTES]) {
    const uint8_t *end = memchr(reader->at, '\n', (size_t)(reader->end - reader->at));
    if (!end)
        return false;
    size_t length = end - reader->at < LINE_BYTES ? (size_t)(end - reader->at) : LINE_BYTES - 1;
    memcpy(line, reader->at, length);
    line[length] = 0;
    reader->at = end + 1;
    return true;
}

// Such as "-Y 512". Returns where it ends, or NULL.
static const char *read_side(const char *text, char axis, bool *rising, long *count) {
    text += strspn(text, " ");
    if ((text[0] != '+' && text[0] != '-') || text[1] != axis)
        return NULL;
    char *end;
    *rising = text[0] == '+';
    *count = strtol(text + 2, &end, 10);
    return *count > 0 ? end : NULL;
}

// These return what is wrong, or NULL.
static const char *read_header(Reader *reader) {
    char line[LINE_BYTES];
    do {
        if (!read_line(reader, line))
            return IMAGE_CUT_SHORT;
        if (!strncmp(line, "FORMAT=", 7) && !strstr(line, "rgbe"))
            return "its colours are not RGBE";
    } while (line[0]);
    if (!read_line(reader, line))
        return IMAGE_CUT_SHORT;
    long width, height;
    bool rightward;
    const char *rest = read_side(line, 'Y', &reader->upside_down, &height);
    if (!rest || !read_side(rest, 'X', &rightward, &width))
        return "its size is not given row by row, as in -Y 512 +X 1024";
    if (width > LIMIT_IMAGE_SIDE || height > LIMIT_IMAGE_SIDE)
        return IMAGE_TOO_LARGE;
    reader->width = (int)width;
    reader->height = (int)height;
    reader->mirrored = !rightward;
    // Checked before any memory is taken on the header's word.
    long min_row_bytes = width < 8 ? 4 * width : 4 + 8 * ((width + LONGEST_RUN - 1) / LONGEST_RUN);
    return reader->end - reader->at < height * min_row_bytes ? IMAGE_CUT_SHORT : NULL;
}

static const char *read_runs(Reader *reader, uint8_t *channel) {
    for (int x = 0; x < reader->width;) {
        if (reader->at == reader->end)
            return IMAGE_CUT_SHORT;
        int code = *reader->at++;
        bool repeated = code > 128;
        int count = repeated ? code - 128 : code, bytes = repeated ? 1 : count;
        if (!count || count > reader->width - x)
            return DAMAGED;
        if (reader->end - reader->at < bytes)
            return IMAGE_CUT_SHORT;
        for (int k = 0; k < count; k++, x++)
            channel[4 * x] = reader->at[repeated ? 0 : k];
        reader->at += bytes;
    }
    return NULL;
}

static const char *read_row(Reader *reader, uint8_t *row) {
    const uint8_t *at = reader->at;
    ptrdiff_t left = reader->end - at, flat_bytes = 4 * (ptrdiff_t)reader->width;
    if (reader->width < 8 || left < 4 || at[0] != 2 || at[1] != 2 || at[2] > 127) {
        if (left < flat_bytes)
            return IMAGE_CUT_SHORT;
        memcpy(row, at, (size_t)flat_bytes);
        reader->at += flat_bytes;
        return NULL;
    }
    reader->at += 4;
    const char *problem = at[2] * 256 + at[3] == reader->width ? NULL : DAMAGED;
    for (int c = 0; c < 4 && !problem; c++)
        problem = read_runs(reader, row + c);
    return problem;
}

static void store_row(const Reader *reader, const uint8_t *row, float *out) {
    for (int x = 0; x < reader->width; x++, out += 4) {
        const uint8_t *pixel = row + 4 * (reader->mirrored ? reader->width - 1 - x : x);
        float scale = pixel[3] ? ldexpf(1, pixel[3] - 136) : 0;
        for (int c = 0; c < 3; c++)
            out[c] = (float)pixel[c] * scale;
        out[3] = 1;
    }
}

bool radiance_decode(const uint8_t *file, size_t length, Image *image, const char **problem, Report *report) {
    Reader reader = {.at = file, .end = file + length};
    *problem = read_header(&reader);
    uint8_t *row = *problem ? NULL : allocate((size_t)reader.width, 4, report);
    bool ok = row && image_create(image, reader.width, reader.height, PIXELS_FLOAT, report);
    for (int y = 0; y < reader.height && ok; y++) {
        *problem = read_row(&reader, row);
        ok = !*problem;
        store_row(&reader, row, (float *)image_row(image, reader.upside_down ? reader.height - 1 - y : y));
    }
    free(row);
    return ok;
}
