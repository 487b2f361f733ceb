// What other renderers call our keys and choices. These are only ever suggested, never accepted.
#pragma once

#include <stddef.h>

// The candidate that the word stands for, or NULL.
const char *synonym_among(const char *word, const char *const *candidates, size_t count);
