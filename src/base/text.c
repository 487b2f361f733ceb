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

#define UTF8_MARK "\xef\xbb\xbf"
#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

const char *text_wide_encoding(const void *start, size_t length) {
    static const struct {
        const char *start, *name; // a '?' stands for any byte but zero
        size_t length;
    } signs[] = {{"\xff\xfe\0\0", "UTF-32LE", 4}, {"\0\0\xfe\xff", "UTF-32BE", 4},   {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2},     {"?\0\0\0?\0\0\0", "UTF-32LE", 8}, {"\0\0\0?\0\0\0?", "UTF-32BE", 8},
                 {"?\0?\0", "UTF-16LE", 4},       {"\0?\0?", "UTF-16BE", 4}};
    const char *bytes = start;
    for (size_t s = 0; s < COUNT_OF(signs); s++) {
        bool match = length >= signs[s].length;
        for (size_t k = 0; match && k < signs[s].length; k++)
            match = signs[s].start[k] == '?' ? bytes[k] != 0 : bytes[k] == signs[s].start[k];
        if (match)
            return signs[s].name;
    }
    return NULL;
}

bool text_is_ascii(const char *text, size_t length) {
    unsigned char all = 0;
    for (size_t k = 0; k < length; k++)
        all |= (unsigned char)text[k];
    return all < 0x80;
}

bool text_is_one_of(const char *word, size_t length, const char *words) {
    for (const char *end; *words; words = end + (*end == ' ')) {
        end = strchrnul(words, ' ');
        if ((size_t)(end - words) != length)
            continue;
        size_t same = 0;
        while (same < length && text_lower(words[same]) == text_lower(word[same]))
            same++;
        if (same == length)
            return true;
    }
    return false;
}

size_t text_character(const char *at, const char *end, uint32_t *code) {
    uint8_t first = (uint8_t)*at;
    size_t length = first < 0xe0 ? 2 : (first < 0xf0 ? 3 : 4);
    *code = first < 0x80 ? first : TEXT_REPLACEMENT;
    if (first < 0xc2 || first > 0xf4 || (size_t)(end - at) < length)
        return 1;
    uint32_t value = first & (0x7fU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((at[k] & 0xc0) != 0x80)
            return 1;
        value = value << 6 | ((uint8_t)at[k] & 0x3fU);
    }
    bool overlong = value < (length == 4 ? 0x10000 : (length == 3 ? 0x800 : 0x80));
    if (overlong || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
        return 1;
    *code = value;
    return length;
}

// The length of the well-formed UTF-8 character that starts here, or 0.
static size_t character_length(const uint8_t *at, const uint8_t *end) {
    uint32_t code;
    size_t length = text_character((const char *)at, (const char *)end, &code);
    return length == 1 && code == TEXT_REPLACEMENT ? 0 : length;
}

static bool is_ascii_letter(uint8_t byte) {
    return text_lower((char)byte) >= 'a' && text_lower((char)byte) <= 'z';
}

// Western text has its accented letters by ones and twos, among plain ones. Other scripts make whole words of bytes
// above 127, or use those that Windows-1252 seldom or never does.
static bool is_nonsense_in_windows_1252(const uint8_t *start, const uint8_t *end) {
    size_t high = 0, odd = 0;
    for (const uint8_t *at = start; at < end; at++) {
        const uint8_t *run = at;
        size_t letters = 0, rare = 0;
        for (; at < end && *at >= 0x80; at++) {
            letters += *at >= 0xc0;
            rare += strchr("\x81\x82\x83\x88\x8d\x8f\x90\x98\x9d", *at) != NULL;
        }
        size_t length = (size_t)(at - run);
        bool in_word = (run > start && is_ascii_letter(run[-1])) || (at < end && is_ascii_letter(*at));
        high += length;
        size_t longest_likely = !in_word ? 1 : (letters < length ? 2 : 3);
        odd += rare || (letters && length > longest_likely) ? length : 0;
        if (at == end)
            break;
    }
    return odd >= 2 && 2 * odd > high;
}

TextEncoding text_guess_encoding(const void *bytes, size_t length) {
    const uint8_t *start = bytes, *end = start + length;
    size_t whole = 0, stray = 0; // characters beyond ASCII, and bytes in none
    for (const uint8_t *at = start; at < end;) {
        size_t step = character_length(at, end);
        whole += step > 1;
        stray += step == 0;
        at += step ? step : 1;
    }
    if (!stray)
        return TEXT_UTF8;
    if (whole >= stray || (length >= 3 && memcmp(bytes, UTF8_MARK, 3) == 0))
        return TEXT_DAMAGED_UTF8;
    return is_nonsense_in_windows_1252(start, end) ? TEXT_UNKNOWN : TEXT_WINDOWS_1252;
}

// `out` has room for three bytes for each one of `in`. With `lenient`, a byte that means nothing becomes U+FFFD;
// otherwise it is a failure, and `out` holds what came before it.
static bool convert(const char *encoding, bool lenient, Bytes in, Bytes *out) {
    out->length = 0;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *to = out->data;
    size_t room = 3 * in.length;
    while (iconv(converter, &in.data, &in.length, &to, &room) == (size_t)-1 && lenient && room >= 3) {
        to = mempcpy(to, REPLACEMENT_CHARACTER, 3);
        room -= 3;
        in = (Bytes){in.data + 1, in.length - 1};
    }
    iconv_close(converter);
    out->length = (size_t)(to - out->data);
    return !in.length;
}

// Not through iconv, which lets codes beyond U+10FFFF pass.
static void mend_utf8(Bytes in, Bytes *out) {
    char *to = out->data;
    for (const uint8_t *at = (const uint8_t *)in.data, *end = at + in.length; at < end;) {
        size_t length = character_length(at, end);
        to = length ? mempcpy(to, at, length) : mempcpy(to, REPLACEMENT_CHARACTER, 3);
        at += length ? length : 1;
    }
    out->length = (size_t)(to - out->data);
}

static bool convert_guessed(TextEncoding guess, Bytes in, Bytes *out) {
    if (guess != TEXT_UTF8 && guess != TEXT_DAMAGED_UTF8)
        return convert("WINDOWS-1252", guess == TEXT_WINDOWS_1252, in, out);
    mend_utf8(in, out);
    return true;
}

static Bytes plain_lines(Bytes text) {
    while (text.length >= 3 && memcmp(text.data, UTF8_MARK, 3) == 0)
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

static int64_t first_line_not_utf8(Bytes bytes) {
    const uint8_t *start = (const uint8_t *)bytes.data, *at = start, *end = at + bytes.length;
    for (size_t step; at < end && (step = character_length(at, end));)
        at += step;
    return last_line((Bytes){bytes.data, (size_t)(at - start)});
}

static void warn_of_guess(TextEncoding guess, Place place, Report *report) {
    if (guess == TEXT_DAMAGED_UTF8)
        report_warning(report, place, "a byte here is not UTF-8, so it is lost: save the file as UTF-8");
    else if (guess == TEXT_WINDOWS_1252)
        report_warning(report, (Place){.source = place.source}, "this is not UTF-8, so it is read as Windows-1252");
    else if (guess == TEXT_UNKNOWN)
        report_warning(report, place,
                       "this is in an unknown encoding, so its letters are garbled: save the file as UTF-8");
}

static const Source *decode(Arena *arena, const char *name, Bytes bytes, bool warn, Report *report) {
    Source *source = arena_allocate(arena, 1, sizeof *source, report);
    if (!source || !(source->name = arena_text(arena, name, strlen(name), report)))
        return NULL;
    const char *encoding = text_wide_encoding(bytes.data, bytes.length);
    TextEncoding guess = TEXT_UTF8;
    Bytes text = bytes;
    bool whole = true;
    if (encoding || !text_is_ascii(bytes.data, bytes.length)) {
        if (!(text.data = arena_allocate(arena, bytes.length + 1, 3, report)))
            return NULL;
        guess = encoding ? TEXT_UTF8 : text_guess_encoding(bytes.data, bytes.length);
        whole = encoding ? convert(encoding, false, bytes, &text) : convert_guessed(guess, bytes, &text);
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
    if (warn && guess != TEXT_UTF8)
        warn_of_guess(guess, (Place){source, first_line_not_utf8(bytes), 0}, report);
    return source;
}

const Source *text_decode(Arena *arena, const char *name, const void *bytes, size_t length, Report *report) {
    Bytes copy = {arena_text(arena, bytes, length, report), length};
    return copy.data ? decode(arena, name, copy, false, report) : NULL;
}

const char *text_decode_name(Arena *arena, const char *bytes, size_t length, Report *report) {
    Bytes copy = {arena_text(arena, bytes, length, report), length};
    Bytes text = {copy.data ? arena_allocate(arena, length + 1, 3, report) : NULL, 0};
    if (!text.data)
        return NULL;
    if (!memchr(copy.data, 0, length) && convert_guessed(text_guess_encoding(bytes, length), copy, &text)) {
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
    return loaded && bytes.data ? decode(arena, name, bytes, true, report) : NULL;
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
    size_t length = strlen(word), allowed = (length + 1) / 3, min = SIZE_MAX;
    const char *nearest = NULL;
    for (size_t k = 0; k < count && length <= LONGEST_WORD; k++) {
        size_t other = strlen(candidates[k]);
        if (other > LONGEST_WORD)
            continue;
        size_t distance = edit_distance(word, length, candidates[k], other);
        // Another ending is likelier than two slips, and less likely than one.
        bool stem = distance > 1 && same_stem(word, length, candidates[k], other);
        size_t cost = stem ? 3 : 2 * distance;
        if (cost < min && (distance <= allowed || stem)) {
            min = cost;
            nearest = candidates[k];
        }
    }
    return nearest;
}
