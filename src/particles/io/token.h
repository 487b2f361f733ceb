// Pieces of a line, and the numbers in them.
#pragma once

#include <string.h>

#include "base/text.h"

typedef struct {
    const char *at, *end;
} Token;

// For "%.*s" in a message.
#define TOKEN_TEXT(field) (int)(token_length(field) < 60 ? token_length(field) : 60), (field).at

static inline Token token_of(const char *text) {
    return (Token){text, text + strlen(text)};
}

static inline size_t token_length(Token field) {
    return (size_t)(field.end - field.at);
}

// These are for ASCII, in any locale.
static inline bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return text_lower(c) >= 'a' && text_lower(c) <= 'z';
}

// Without blanks or no-break spaces at its ends.
Token token_trim(Token field);

// Of a line in fixed columns, which count from 1: trimmed, and empty beyond its end.
Token token_columns(Token line, size_t first, size_t last);

// Takes the next blank-separated word off `rest`, without any double quotes round it. False where none is left.
bool token_next_word(Token *rest, Token *word);
size_t token_count_words(Token field);

// Returns how many words there are, of which it keeps `max`.
size_t token_split(Token field, Token *words, size_t max);

static inline bool token_equals(Token a, Token b) {
    return token_length(a) == token_length(b) && (!token_length(a) || memcmp(a.at, b.at, token_length(a)) == 0);
}

static inline bool token_contains(Token field, const char *text) {
    return token_length(field) && memmem(field.at, token_length(field), text, strlen(text));
}

// These ignore letter case.
bool token_is(Token field, const char *text);
bool token_starts_with(Token field, const char *text);

static inline bool token_is_one_of(Token field, const char *words) {
    return text_is_one_of(field.at, token_length(field), words);
}

// Of the whole field. Also takes Fortran's 1.0D-01 and 1.0-101, Mathematica's 1.0*^-1, and a typographic minus.
// The result is finite.
bool token_number(Token field, double *value);
bool token_integer(Token field, int64_t *value);

// Reads words while they are numbers, and returns how many there were, of which it keeps `max`.
size_t token_numbers(Token field, double *values, size_t max);

// Empty, or one of the ways of writing "no number", such as NaN and #N/A.
bool token_is_missing(Token field);

// How the numbers of a table have been written so far.
typedef struct {
    bool point, comma; // a decimal point or comma was seen
    bool sure_comma;   // one that cannot have marked thousands, as that of 1,234 may
} NumberStyle;

// As token_number, but also 1,5 and 1.234,5 and 1,234.5 and 1 234.
bool token_local_number(Token field, NumberStyle *style, double *value);

// As strcmp, but runs of digits compare as numbers.
int compare_naturally(const char *a, const char *b);
