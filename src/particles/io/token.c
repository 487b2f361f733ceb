#include "particles/io/token.h"

#include <math.h>

#include "base/number.h"

enum { NUMBER_BYTES = 128 };

// A blank, or a no-break space in UTF-8 or a legacy code page: its length in bytes, or 0.
static size_t space_at(const char *at, const char *end) {
    if (is_blank(*at) || *at == '\xa0')
        return 1;
    if (*at == '\xc2' && end - at >= 2 && at[1] == '\xa0')
        return 2;
    return *at == '\xe2' && end - at >= 3 && at[1] == '\x80' && at[2] == '\xaf' ? 3 : 0;
}

Token token_trim(Token field) {
    for (size_t space; field.at < field.end && (space = space_at(field.at, field.end));)
        field.at += space;
    while (field.at < field.end) {
        // After another byte above ASCII, \xa0 ends some letter.
        bool legacy = field.end[-1] == '\xa0' && (token_length(field) == 1 || !(field.end[-2] & 0x80));
        if (is_blank(field.end[-1]) || legacy)
            field.end--;
        else if (token_length(field) >= 2 && space_at(field.end - 2, field.end) == 2)
            field.end -= 2;
        else
            break;
    }
    return field;
}

bool token_next_word(Token *rest, Token *word) {
    const char *at = rest->at;
    while (at < rest->end && is_blank(*at))
        at++;
    const char *quote = at < rest->end && *at == '"' ? memchr(at + 1, '"', (size_t)(rest->end - at - 1)) : NULL;
    if (quote) {
        *word = (Token){at + 1, quote};
        rest->at = quote + 1;
        return true;
    }
    word->at = at;
    while (at < rest->end && !is_blank(*at))
        at++;
    rest->at = word->end = at;
    return word->at < at;
}

size_t token_split(Token field, Token *words, size_t max) {
    size_t count = 0;
    for (Token word; token_next_word(&field, &word); count++)
        if (count < max)
            words[count] = word;
    return count;
}

size_t token_count_words(Token field) {
    return token_split(field, NULL, 0);
}

Token token_columns(Token line, size_t first, size_t last) {
    size_t length = token_length(line);
    return token_trim(
        (Token){line.at + (first - 1 < length ? first - 1 : length), line.at + (last < length ? last : length)});
}

bool token_starts_with(Token field, const char *text) {
    for (; *text; text++, field.at++)
        if (field.at == field.end || text_lower(*field.at) != text_lower(*text))
            return false;
    return true;
}

bool token_is(Token field, const char *text) {
    return token_starts_with(field, text) && token_length(field) == strlen(text);
}

static bool plain_number(const char *at, const char *end, double *value) {
    return number_parse(at, end, value) == end && isfinite(*value);
}

bool token_number(Token field, double *value) {
    if (plain_number(field.at, field.end, value))
        return true;
    if (token_length(field) >= NUMBER_BYTES / 2)
        return false;
    char text[NUMBER_BYTES], *out = text;
    for (const char *at = field.at; at < field.end; at++) {
        if (token_starts_with((Token){at, field.end}, "\xe2\x88\x92")) {
            *out++ = '-';
            at += 2;
            continue;
        }
        if (token_starts_with((Token){at, field.end}, "*^")) {
            *out++ = 'e';
            at++;
            continue;
        }
        // Fortran drops the letter to make room for a third digit.
        if ((*at == '-' || *at == '+') && field.end - at == 4 && at - field.at > 2 && is_digit(at[-1]) &&
            memchr(field.at, '.', (size_t)(at - field.at)))
            *out++ = 'e';
        *out++ = text_lower(*at) == 'd' ? 'e' : *at;
    }
    return plain_number(text, out, value);
}

bool token_integer(Token field, int64_t *value) {
    const char *at = field.at;
    uint64_t whole = 0;
    for (; at < field.end && is_digit(*at); at++)
        whole = whole * 10 + (uint64_t)(*at - '0');
    if (at == field.end && token_length(field) >= 1 && token_length(field) <= 19 && whole <= INT64_MAX) {
        *value = (int64_t)whole;
        return true;
    }
    double number;
    if (!token_number(field, &number) || fabs(number) > 0x1p53 || number != floor(number))
        return false;
    *value = (int64_t)number;
    return true;
}

size_t token_numbers(Token field, double *values, size_t max) {
    size_t count = 0;
    double value;
    for (Token word; token_next_word(&field, &word) && token_number(word, &value); count++)
        if (count < max)
            values[count] = value;
    return count;
}

bool token_is_missing(Token field) {
    return !token_length(field) || token_is_one_of(field, "nan -nan inf -inf na n/a #n/a null none -");
}

static size_t digits_at(const char *at, const char *end) {
    size_t count = 0;
    while (at + count < end && is_digit(at[count]))
        count++;
    return count;
}

// The last point or comma, unless it is one of several of its kind.
static const char *decimal_mark(Token field) {
    const char *mark = NULL;
    for (const char *at = field.at; at < field.end; at++)
        if (*at == '.' || *at == ',')
            mark = at;
    return mark && memchr(field.at, *mark, token_length(field)) == mark ? mark : NULL;
}

bool token_local_number(Token field, NumberStyle *style, double *value) {
    if (plain_number(field.at, field.end, value)) {
        style->point = style->point || memchr(field.at, '.', token_length(field));
        return true;
    }
    if (token_length(field) >= NUMBER_BYTES)
        return false;
    const char *mark = decimal_mark(field);
    char text[NUMBER_BYTES], *out = text;
    size_t run = 0; // digits since the last thing that was not one
    bool grouped = false, may_group = false;
    for (const char *at = field.at; at < field.end; at++) {
        size_t gap = *at == '.' || *at == ',' || *at == '\'' ? 1 : space_at(at, field.end);
        bool groups =
            gap && run >= 1 && run <= 3 && digits_at(at + gap, field.end) == 3 && (grouped || *(at - run) != '0');
        if (at == mark) {
            may_group = groups && !grouped && at + 4 == field.end;
            *out++ = '.';
        } else if (groups && (!mark || at < mark)) {
            grouped = true;
            at += gap - 1;
        } else {
            *out++ = *at;
        }
        run = is_digit(*at) ? run + 1 : 0;
    }
    if (memchr(text, '.', (size_t)(out - text)) && !mark)
        return false;
    if (!token_number((Token){text, out}, value))
        return false;
    style->point |= mark && *mark == '.';
    style->comma |= mark && *mark == ',';
    style->sure_comma |= mark && *mark == ',' && !may_group;
    return true;
}

int compare_naturally(const char *a, const char *b) {
    while (*a || *b) {
        if (!is_digit(*a) || !is_digit(*b)) {
            if (*a != *b)
                return (unsigned char)*a - (unsigned char)*b;
            a++;
            b++;
            continue;
        }
        a += strspn(a, "0");
        b += strspn(b, "0");
        size_t a_digits = strspn(a, "0123456789"), b_digits = strspn(b, "0123456789");
        int order = a_digits == b_digits ? memcmp(a, b, a_digits) : (a_digits < b_digits ? -1 : 1);
        if (order)
            return order;
        a += a_digits;
        b += b_digits;
    }
    return 0;
}
