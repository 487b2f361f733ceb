// What the public functions share: a report that speaks to the caller's observer, and reading structs that grow.
#pragma once

#include <orrery/orrery.h>

#include "animation/animation.h"
#include "base/limit.h"

struct OrreryAnimation {
    Animation *animation;
    OrreryInfo info;
};

// One call of a public function. It must not move once it has begun.
typedef struct {
    Report report;
    OrreryObserver observer;
} Call;

bool call_begin(Call *call, const OrreryObserver *observer);
OrreryStatus call_end(const Call *call, bool succeeded);

// Copies a struct that starts with its size, from a caller that may be older or newer than the library. What the
// caller lacks is 0, as is everything where `theirs` is NULL.
bool call_read_struct(Call *call, const char *type, const void *theirs, void *ours, size_t size);

// Refuses an argument unless it is `valid`.
static inline bool call_require(Call *call, bool valid, const char *argument) {
    if (!valid)
        report_error(&call->report, NOWHERE, "the argument '%s' is missing or out of range", argument);
    return valid;
}

static inline bool is_thread_count(int threads) {
    return threads >= 0 && threads <= LIMIT_THREADS;
}

// Of a list that is NULL, or that NULL ends.
size_t count_texts(const char *const *texts);
