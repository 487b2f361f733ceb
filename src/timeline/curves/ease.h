// Eases: ways to warp time between two keys.
#pragma once

#include "base/report.h"

// Zeroed, it is linear.
typedef struct {
    int kind;
    double bezier[4];
} Ease;

// Every name that ease_parse takes, but for cubic-bezier(a, b, c, d); ended by NULL.
extern const char *const EASE_NAMES[];

bool ease_parse(const char *text, Place place, Ease *ease, Report *report);

// Takes 0 to 0 and 1 to 1.
double ease_apply(const Ease *ease, double part);

// How fast it moves as it arrives at 1.
double ease_final_slope(const Ease *ease);
