// Text as people save it, and help with what they mistype.
#pragma once

#include "base/memory.h"

enum { TEXT_MARK_BYTES = 8, TEXT_REPLACEMENT = 0xfffd };

// Decodes the UTF-8 character at `at`, which is before `end`, and returns its length in bytes. A byte that starts no
// well-formed character (RFC 3629) has length 1, and stands for TEXT_REPLACEMENT.
size_t text_character(const char *at, const char *end, uint32_t *code);

bool text_is_ascii(const char *text, size_t length);

// Whether the word is among the `words`, which have one space between them. It ignores the case of ASCII letters.
bool text_is_one_of(const char *word, size_t length, const char *words);

// iconv's name for UTF-16 or UTF-32 text, told from its first TEXT_MARK_BYTES by a byte-order mark or by the zero bytes
// round ASCII characters. NULL for any other.
const char *text_wide_encoding(const void *start, size_t length);

typedef enum {
    TEXT_UTF8,
    TEXT_DAMAGED_UTF8, // a few bytes belong to no character
    TEXT_WINDOWS_1252,
    TEXT_UNKNOWN, // nonsense as Windows-1252, as Cyrillic, Chinese or Japanese in their own code pages are
} TextEncoding;

// The likeliest encoding of text that is not wide.
TextEncoding text_guess_encoding(const void *bytes, size_t length);

// Gives UTF-8 with no byte-order mark and only \n for line ends, ended by a NUL, from UTF-8, UTF-16, UTF-32 or
// Windows-1252. A stray byte becomes U+FFFD. The source and its name live in the arena.
const Source *text_decode(Arena *arena, const char *name, const void *bytes, size_t length, Report *report);

// A name within a file, as UTF-8 to show. In an unknown encoding, question marks stand for all but ASCII. Fails only
// for want of memory.
const char *text_decode_name(Arena *arena, const char *bytes, size_t length, Report *report);

// Reads and decodes a file of up to `limit` bytes; "-" is standard input. `asked` is where the file was named.
const Source *text_read_file(Arena *arena, const char *path, size_t limit, Place asked, Report *report);

// The candidate that `word` most likely misspells, or NULL where none is close.
const char *text_nearest(const char *word, const char *const *candidates, size_t count);

// Only ASCII letters change, whatever the locale.
static inline char text_lower(char c) {
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}
