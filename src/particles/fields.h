// Pieces of a line, and the numbers in them.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const char *at, *end;
} Field;

// For "%.*s" in a message.
#define FIELD_TEXT(field) (int)(field_length(field) < 60 ? field_length(field) : 60), (field).at

static inline Field field_of(const char *text) {
    return (Field){text, text + strlen(text)};
}

static inline size_t field_length(Field field) {
    return (size_t)(field.end - field.at);
}

// These three are for ASCII, in any locale.
static inline bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline char lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

static inline bool is_letter(char c) {
    return lower_case(c) >= 'a' && lower_case(c) <= 'z';
}

// Without blanks or no-break spaces at its ends.
Field field_trim(Field field);

// Takes the next blank-separated word off `rest`, without any double quotes round it. False where none is left.
bool field_next_word(Field *rest, Field *word);
size_t field_count_words(Field field);

// These ignore letter case.
bool field_is(Field field, const char *text);
bool field_starts_with(Field field, const char *text);

// Of the whole field. Also takes Fortran's 1.0D-01 and 1.0-101, and a typographic minus. The result is finite.
bool field_number(Field field, double *value);
bool field_integer(Field field, int64_t *value);

// Reads words while they are numbers, and returns how many there were, of which it keeps `most`.
size_t field_numbers(Field field, double *values, size_t most);

// Empty, or one of the ways of writing "no number", such as NaN and #N/A.
bool field_is_missing(Field field);

// How the numbers of a table have been written so far.
typedef struct {
    bool point, comma; // a decimal point or comma was seen
    bool sure_comma;   // one that cannot have marked thousands, as that of 1,234 may
} NumberStyle;

// As field_number, but also 1,5 and 1.234,5 and 1,234.5 and 1 234.
bool field_local_number(Field field, NumberStyle *style, double *value);

// 2024-05-31, perhaps with T12:00:00.5 and a zone, as seconds since 1970.
bool field_date(Field field, double *seconds);
