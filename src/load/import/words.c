#include "load/import/words.h"

#include <string.h>

#include "base/limit.h"
#include "base/text.h"
#include "load/core/literal.h"

enum { LONGEST_NUMBER = 64, LONGEST_SHOWN = 60 };

static size_t gap_length(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v')
        return 1;
    return (*at == '\\' && at[1] == '\n') || (*at == '\xc2' && at[1] == '\xa0') ? 2 : 0;
}

static bool ends_line(char c) {
    return !c || c == '\n' || c == '#';
}

static bool split_line(Tokenizer *tokenizer) {
    const char *text = tokenizer->source->text, *at = text + tokenizer->next;
    tokenizer->start = tokenizer->next;
    tokenizer->lines_before = tokenizer->lines_passed++;
    while (!ends_line(*at) && (size_t)(at - text) - tokenizer->start <= LIMIT_LINE_BYTES) {
        Word word = {at, at};
        while (!ends_line(*word.end) && !gap_length(word.end))
            word.end++;
        if (word.end > at && !list_push(&tokenizer->words, word, tokenizer->loader->report))
            return false;
        tokenizer->lines_passed += *word.end == '\\';
        at = word.end + gap_length(word.end);
    }
    at = strchrnul(at, '\n');
    tokenizer->next = (size_t)(at - text) + (*at != 0);
    return (size_t)(at - text) - tokenizer->start <= LIMIT_LINE_BYTES ||
           report_error(tokenizer->loader->report, (Place){tokenizer->source, tokenizer->lines_before + 1, 0},
                        "this line is longer than the limit of %d bytes", LIMIT_LINE_BYTES);
}

bool tokenizer_next_line(Tokenizer *tokenizer) {
    tokenizer->words.count = 0;
    while (!tokenizer->words.count && !tokenizer->failed && tokenizer->next < tokenizer->source->length)
        tokenizer->failed = loader_stopped(tokenizer->loader) || !split_line(tokenizer);
    return tokenizer->words.count && !tokenizer->failed;
}

Place word_place(const Tokenizer *tokenizer, Word word) {
    Place place = {tokenizer->source, tokenizer->lines_before + 1, 1};
    for (const char *at = tokenizer->source->text + tokenizer->start; at < word.start; at++) {
        place.line += *at == '\n';
        place.column = *at == '\n' ? 1 : place.column + ((*at & 0xc0) != 0x80);
    }
    return place;
}

bool word_is(Word word, const char *name) {
    while (word.start < word.end && text_lower(*word.start) == *name) {
        word.start++;
        name++;
    }
    return word.start == word.end && !*name;
}

int word_shown(Word word) {
    return word.end - word.start < LONGEST_SHOWN ? (int)(word.end - word.start) : LONGEST_SHOWN;
}

// 1,250 is one and a quarter to some, and over a thousand to others.
static bool may_be_thousands(const char *text, const char *comma) {
    text += strspn(text, "+-");
    return *text != '0' && comma > text && comma - text <= 3 && strlen(comma + 1) == 3;
}

static bool parse_with_comma(Word word, double *number) {
    char text[LONGEST_NUMBER + 1] = "";
    size_t length = (size_t)(word.end - word.start) - (word.end[-1] == ',');
    if (length > LONGEST_NUMBER)
        return false;
    memcpy(text, word.start, length);
    char *comma = strchr(text, ',');
    if (comma && !may_be_thousands(text, comma))
        *comma = '.';
    return parse_number(text, text + length, number);
}

bool words_to_numbers(const Tokenizer *tokenizer, size_t first, size_t count, double *numbers) {
    for (size_t k = 0; k < count; k++) {
        Word word = tokenizer->words.items[first + k];
        if ((parse_number(word.start, word.end, &numbers[k]) || parse_with_comma(word, &numbers[k])) &&
            isfinite(numbers[k]))
            continue;
        bool comma = memchr(word.start, ',', (size_t)(word.end - word.start));
        return report_error_with_hint(tokenizer->loader->report, word_place(tokenizer, word),
                                      comma ? "write decimals with a point, and no commas within numbers" : NULL,
                                      "\"%.*s\" is not a finite number", word_shown(word), word.start);
    }
    return true;
}
