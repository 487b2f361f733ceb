#include "base/buffer.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static bool make_room(Buffer *buffer, size_t more) {
    if (!buffer->failed && more >= buffer->capacity - buffer->length) {
        size_t capacity = 2 * buffer->capacity + more + 64;
        char *data = capacity > more ? realloc(buffer->data, capacity) : NULL;
        buffer->failed = !data;
        if (data) {
            buffer->data = data;
            buffer->capacity = capacity;
        }
    }
    return !buffer->failed;
}

void buffer_append(Buffer *buffer, const void *bytes, size_t length) {
    if (!make_room(buffer, length))
        return;
    if (length)
        memcpy(buffer->data + buffer->length, bytes, length);
    buffer->length += length;
    buffer->data[buffer->length] = 0;
}

void buffer_add(Buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

// Returns the thread's own locale, to be given to leave_plain_locale; 0 on failure.
static locale_t enter_plain_locale(Buffer *buffer) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    buffer->failed |= !plain;
    return plain ? uselocale(plain) : plain;
}

static void leave_plain_locale(locale_t own) {
    if (own)
        freelocale(uselocale(own));
}

void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments) {
    locale_t own = enter_plain_locale(buffer);
    va_list measured;
    va_copy(measured, arguments);
    int length = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    buffer->failed |= length < 0;
    if (make_room(buffer, (size_t)length))
        buffer->length += (size_t)vsnprintf(buffer->data + buffer->length, (size_t)length + 1, format, arguments);
    leave_plain_locale(own);
}

void buffer_printf(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_json_string(Buffer *buffer, const char *text) {
    buffer_add(buffer, "\"");
    for (const char *end = text + strlen(text); text < end;) {
        uint32_t code;
        size_t length = text_character(text, end, &code);
        if (code == '"' || code == '\\')
            buffer_printf(buffer, "\\%c", *text);
        else if (length == 1 && (code < ' ' || code > '~'))
            buffer_printf(buffer, "\\u%04x", code);
        else
            buffer_append(buffer, text, length);
        text += length;
    }
    buffer_add(buffer, "\"");
}

void buffer_json_number(Buffer *buffer, double value) {
    char text[32] = "null";
    locale_t own = enter_plain_locale(buffer);
    for (int digits = 15; digits <= 17 && isfinite(value); digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value == 0 ? 0 : value);
        if (strtod(text, NULL) == value)
            break;
    }
    leave_plain_locale(own);
    buffer_add(buffer, text);
}

void buffer_json_numbers(Buffer *buffer, const double *values, size_t count) {
    buffer_add(buffer, "[");
    for (size_t k = 0; k < count; k++) {
        buffer_add(buffer, k ? ", " : "");
        buffer_json_number(buffer, values[k]);
    }
    buffer_add(buffer, "]");
}

const char *buffer_text(const Buffer *buffer) {
    return buffer->length ? buffer->data : "";
}

void buffer_clear(Buffer *buffer) {
    buffer->length = 0;
    buffer->failed = false;
}

void buffer_free(Buffer *buffer) {
    free(buffer->data);
    *buffer = (Buffer){0};
}
