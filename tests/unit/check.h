// What every unit test needs: cmocka, a closeness check that NaN fails, seeded numbers and captured messages.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdio.h>

#include "base/report.h"

#define assert_near(actual, expected, tolerance) check_near(actual, expected, tolerance, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
        _fail(file, line);
    }
}

static inline double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

// The last message that a report was given.
typedef struct {
    int count;
    int64_t line, column;
    char text[1024], hint[1024];
} Captured;

static inline void capture_message(void *user, const Message *message) {
    Captured *captured = user;
    captured->count++;
    captured->line = message->line;
    captured->column = message->column;
    snprintf(captured->text, sizeof captured->text, "%s", message->text);
    snprintf(captured->hint, sizeof captured->hint, "%s", message->hint ? message->hint : "");
}

#define CAPTURING_REPORT(captured) ((Report){.on_message = capture_message, .user = (captured)})
