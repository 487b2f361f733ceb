// A quick 128-bit hash (MurmurHash3), to tell contents apart. It is no defence against a forger.
#pragma once

#include "base/report.h"

enum { HASH_DIGITS = 32 };

typedef struct AVMurMur3 Hash;

Hash *hash_start(Report *report);
void hash_add(Hash *hash, const void *bytes, size_t length);

// Gives it in hexadecimal, and frees it.
void hash_finish(Hash *hash, char digits[HASH_DIGITS + 1]);
