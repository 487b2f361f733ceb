// Round numbers to mark along a scale.
#pragma once

enum { TICK_LIMIT = 16, TICK_TEXT_BYTES = 48 };

typedef struct {
    double part; // of the way from the scale's start to its end
    char text[TICK_TEXT_BYTES];
} Tick;

typedef struct {
    int count;
    Tick items[TICK_LIMIT];
} Ticks;

// Up to `max` multiples of 1, 2 or 5 times a power of ten, all written alike; at least two where `max` is five or
// more. The scale may run backwards. One with no length gets a single tick in its middle.
Ticks ticks_between(double start, double end, int max);
