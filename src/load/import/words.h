// Splits line-based text, such as .ray and OBJ, into words. `#` starts a comment, and a last `\` joins two lines.
#pragma once

#include "load/core/loader.h"

typedef struct {
    const char *start, *end;
} Word;

// Set `loader` and `source`, zero the rest, and release with free(words.items).
typedef struct {
    Loader *loader;
    const Source *source;
    LIST(Word) words; // of the current line
    bool failed;
    size_t start, next; // bytes before the current line, and before the next
    int64_t lines_before, lines_passed;
} Tokenizer;

// Moves to the next line that has any words. False at the end, or with `failed` set.
bool tokenizer_next_line(Tokenizer *tokenizer);

Place word_place(const Tokenizer *tokenizer, Word word);

// In any letter case; `name` is in lower case.
bool word_is(Word word, const char *name);

// For "%.*s" in a message.
int word_shown(Word word);

// The words from `first` on, which may have decimal commas, as finite numbers.
bool words_to_numbers(const Tokenizer *tokenizer, size_t first, size_t count, double *numbers);
