#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_WORD = 64 };

// Room in an arena, with one byte to spare after `length`.
typedef struct {
    char *data;
    size_t length;
} Bytes;

// The encoding that a byte-order mark names, or that the zero bytes round an ASCII first character betray.
static const char *marked_encoding(Bytes bytes) {
    static const struct {
        const char *start, *name; // a '?' stands for any byte but zero
        size_t length;
    } signs[] = {{"\xff\xfe\0\0", "UTF-32LE", 4},   {"\0\0\xfe\xff", "UTF-32BE", 4}, {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2},       {"\xef\xbb\xbf", "UTF-8", 3},    {"?\0\0\0?\0\0\0", "UTF-32LE", 8},
                 {"\0\0\0?\0\0\0?", "UTF-32BE", 8}, {"?\0?\0", "UTF-16LE", 4},       {"\0?\0?", "UTF-16BE", 4}};
    for (size_t s = 0; s < COUNT_OF(signs); s++) {
        bool match = bytes.length >= signs[s].length;
        for (size_t k = 0; match && k < signs[s].length; k++)
            match = signs[s].start[k] == '?' ? bytes.data[k] != 0 : bytes.data[k] == signs[s].start[k];
        if (match)
            return signs[s].name;
    }
    return NULL;
}

static bool is_ascii(Bytes bytes) {
    unsigned char all = 0;
    for (size_t k = 0; k < bytes.length; k++)
        all |= (unsigned char)bytes.data[k];
    return all < 0x80;
}

// `out` has room for three bytes for each one of `in`. On failure it holds what came before the fault.
static bool convert(const char *encoding, Bytes in, Bytes *out) {
    out->length = 0;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *to = out->data;
    size_t room = 3 * in.length;
    bool whole = iconv(converter, &in.data, &in.length, &to, &room) != (size_t)-1;
    iconv_close(converter);
    out->length = (size_t)(to - out->data);
    return whole;
}

static Bytes plain_lines(Bytes text) {
    while (text.length >= 3 && memcmp(text.data, "\xef\xbb\xbf", 3) == 0)
        text = (Bytes){text.data + 3, text.length - 3};
    if (text.length && text.data[text.length - 1] == 0x1a) // the end-of-file mark of DOS
        text.length--;
    char *to = memchr(text.data, '\r', text.length);
    if (to) {
        for (const char *at = to, *end = text.data + text.length; at < end; at++) {
            if (*at != '\r')
                *to++ = *at;
            else if (at + 1 == end || at[1] != '\n')
                *to++ = '\n';
        }
        text.length = (size_t)(to - text.data);
    }
    text.data[text.length] = 0;
    return text;
}

static int64_t last_line(Bytes text) {
    int64_t line = 1;
    for (size_t k = 0; k < text.length; k++)
        line += text.data[k] == '\n';
    return line;
}

static const Source *decode(Arena *arena, const char *name, Bytes bytes, bool *guessed, Report *report) {
    Source *source = arena_allocate(arena, 1, sizeof *source, report);
    if (!source || !(source->name = arena_text(arena, name, strlen(name), report)))
        return NULL;
    const char *encoding = marked_encoding(bytes);
    Bytes text = bytes;
    bool whole = true;
    if (encoding || !is_ascii(bytes)) {
        if (!(text.data = arena_allocate(arena, bytes.length + 1, 3, report)))
            return NULL;
        whole = convert(encoding ? encoding : "UTF-8", bytes, &text);
        *guessed = !whole && !encoding;
        if (*guessed)
            whole = convert("WINDOWS-1252", bytes, &text);
    }
    text = plain_lines(text);
    if (memchr(text.data, 0, text.length)) {
        report_error(report, (Place){.source = source}, "this is not a text file: it holds zero bytes");
        return NULL;
    }
    if (!whole) {
        report_error_with_hint(report, (Place){source, last_line(text), 0}, "save the file as UTF-8",
                               "this is not %s text", encoding ? encoding : "UTF-8 or Windows-1252");
        return NULL;
    }
    source->text = text.data;
    source->length = text.length;
    return source;
}

const Source *text_decode(Arena *arena, const char *name, const void *bytes, size_t length, Report *report) {
    Bytes copy = {arena_text(arena, bytes, length, report), length};
    bool guessed = false;
    return copy.data ? decode(arena, name, copy, &guessed, report) : NULL;
}

const char *text_decode_name(Arena *arena, const char *bytes, size_t length, Report *report) {
    Bytes copy = {arena_text(arena, bytes, length, report), length};
    Bytes text = {copy.data ? arena_allocate(arena, length + 1, 3, report) : NULL, 0};
    if (!text.data)
        return NULL;
    bool known =
        !memchr(copy.data, 0, length) && (convert("UTF-8", copy, &text) || convert("WINDOWS-1252", copy, &text));
    if (known) {
        text.data[text.length] = 0;
        return text.data;
    }
    for (size_t k = 0; k < length; k++)
        if (!copy.data[k] || copy.data[k] & 0x80)
            copy.data[k] = '?';
    return copy.data;
}

// Stops one byte past the limit. `expected` is the file's size where that is known.
static bool read_all(Arena *arena, int file, size_t expected, size_t limit, Bytes *bytes, Report *report) {
    size_t room = 0;
    while (bytes->length <= limit) {
        if (bytes->length == room) {
            room = room ? 4 * room : expected + 4096;
            room = room > limit ? limit + 1 : room;
            char *larger = arena_allocate(arena, room + 1, 1, report);
            if (!larger)
                return false;
            if (bytes->length)
                memcpy(larger, bytes->data, bytes->length);
            bytes->data = larger;
        }
        ssize_t got = read(file, bytes->data + bytes->length, room - bytes->length);
        if (got == 0)
            break;
        if (got < 0 && (errno != EINTR || report_cancelled(report)))
            return false;
        bytes->length += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool read_open_file(Arena *arena, int file, const char *name, size_t limit, Place asked, Bytes *bytes,
                           Report *report) {
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0)
        return report_error(report, asked, "cannot read %s: %s", name, strerror(errno));
    if (asked.source && !S_ISREG(status.st_mode))
        return report_error(report, asked, "cannot read %s: it is not a regular file", name);
    size_t size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    if (size <= limit && !read_all(arena, file, size, limit, bytes, report))
        return errno != ENOMEM && errno != EINTR &&
               report_error(report, asked, "cannot read %s: %s", name, strerror(errno));
    if (size > limit || bytes->length > limit)
        return report_error(report, asked, "%s is larger than the limit of %zu MiB", name, limit >> 20);
    return true;
}

const Source *text_read_file(Arena *arena, const char *path, size_t limit, Place asked, Report *report) {
    bool piped = strcmp(path, "-") == 0;
    const char *name = piped ? "<stdin>" : path;
    // The command line may name a pipe. A file may not, and opening one must then not wait for its writer.
    int file = piped ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | (asked.source ? O_NONBLOCK : 0));
    Bytes bytes = {0};
    bool loaded = read_open_file(arena, file, name, limit, asked, &bytes, report);
    if (!piped && file >= 0)
        close(file);
    bool guessed = false;
    const Source *source = loaded && bytes.data ? decode(arena, name, bytes, &guessed, report) : NULL;
    if (source && guessed)
        report_warning(report, (Place){.source = source}, "this is not UTF-8, so it is read as Windows-1252");
    return source;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// Insertions, deletions, changes and swaps of neighbours (the optimal string alignment distance).
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t rows[3][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            bool differ = text_lower(a[i - 1]) != text_lower(b[j - 1]);
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1, above[j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

// Whether one is the other with a new ending, as "pos" or "rotation" is of "position" or "rotate".
static bool same_stem(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t shared = 0, shorter = smaller(a_length, b_length);
    while (shared < shorter && text_lower(a[shared]) == text_lower(b[shared]))
        shared++;
    return shared >= 5 || (shared >= 3 && shared == shorter);
}

const char *text_nearest(const char *word, const char *const *candidates, size_t count) {
    size_t length = strlen(word), allowed = (length + 1) / 3, least = SIZE_MAX;
    const char *nearest = NULL;
    for (size_t k = 0; k < count && length <= LONGEST_WORD; k++) {
        size_t other = strlen(candidates[k]);
        if (other > LONGEST_WORD)
            continue;
        size_t distance = edit_distance(word, length, candidates[k], other);
        // Another ending is likelier than two slips, and less likely than one.
        bool stem = distance > 1 && same_stem(word, length, candidates[k], other);
        size_t cost = stem ? 3 : 2 * distance;
        if (cost < least && (distance <= allowed || stem)) {
            least = cost;
            nearest = candidates[k];
        }
    }
    return nearest;
}
