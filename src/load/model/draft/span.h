// Words and lines of text that need not end in a zero byte.
#pragma once

#include <string.h>

#include "load/model/draft/import.h"

typedef struct {
    const char *at, *end;
} Span;

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

static inline Span span_of(Bytes bytes) {
    return (Span){(const char *)bytes.data, (const char *)bytes.data + bytes.size};
}

// Empty at the end.
static inline Span take_word(Span *text) {
    while (text->at < text->end && is_blank(*text->at))
        text->at++;
    Span word = {text->at, text->at};
    while (word.end < text->end && !is_blank(*word.end))
        word.end++;
    text->at = word.end;
    return word;
}

static inline Span take_line(Span *text) {
    const char *newline = memchr(text->at, '\n', (size_t)(text->end - text->at));
    Span line = {text->at, newline ? newline : text->end};
    text->at = newline ? newline + 1 : text->end;
    return line;
}

static inline size_t span_length(Span span) {
    return (size_t)(span.end - span.at);
}

static inline bool span_is(Span word, const char *name) {
    return span_length(word) == strlen(name) && memcmp(word.at, name, span_length(word)) == 0;
}

// Without the blanks at either end.
static inline Span span_trim(Span span) {
    while (span.at < span.end && is_blank(*span.at))
        span.at++;
    while (span.end > span.at && is_blank(span.end[-1]))
        span.end--;
    return span;
}
