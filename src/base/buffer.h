// Growing text or bytes. A failed allocation sticks, so a writer checks `failed` once, at the end.
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

// Starts zeroed. Once anything is appended, `data` ends in a NUL that `length` does not count.
typedef struct {
    char *data;
    size_t length, capacity;
    bool failed;
} Buffer;

void buffer_append(Buffer *buffer, const void *bytes, size_t length);
void buffer_add(Buffer *buffer, const char *text);

// Numbers get a decimal point in any locale.
void buffer_printf(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments) __attribute__((format(printf, 2, 0)));

// Quoted and escaped, which suits YAML too. Bytes that are not UTF-8 become U+FFFD.
void buffer_json_string(Buffer *buffer, const char *text);

// Digits enough to read back exactly; `null` for what is not finite.
void buffer_json_number(Buffer *buffer, double value);
void buffer_json_numbers(Buffer *buffer, const double *values, size_t count); // as an array

// Never NULL.
const char *buffer_text(const Buffer *buffer);

// Empties it, keeping the memory.
void buffer_clear(Buffer *buffer);
void buffer_free(Buffer *buffer);
