#include "timeline/clock.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"

// How far, as a part of itself, rounding may have moved a count of frames.
static const double ROUNDING = 1e-14;

static const char *skip_spaces(const char *at) {
    for (;;) {
        if (*at == ' ' || *at == '\t')
            at++;
        else if (strncmp(at, "\xc2\xa0", 2) == 0)
            at += 2;
        else
            return at;
    }
}

// Returns what follows the number and any spaces, or NULL.
static const char *read_number(const char *at, double *value) {
    at = skip_spaces(at);
    at = number_parse(at, at + strlen(at), value);
    return at && isfinite(*value) ? skip_spaces(at) : NULL;
}

static bool ends_with_unit(const char *at, const char *unit) {
    for (; *unit; at++, unit++)
        if (text_lower(*at) != *unit)
            return false;
    return !*skip_spaces(at);
}

static double seconds_of(double frames, FrameRate fps) {
    return frames * fps.denominator / fps.numerator;
}

static double snap_to_whole(double frames) {
    double whole = round(frames);
    return fabs(frames - whole) <= ROUNDING * fabs(whole) ? whole : frames;
}

// The rest of 1:30 or 1:02:03.5, from the first colon.
static bool parse_sexagesimal(const char *at, double leading, double *seconds) {
    double total = fabs(leading);
    for (int colons = 0; *at == ':'; colons++) {
        double part;
        if (colons == 2 || total != floor(total) || at[1] < '0' || at[1] > '9')
            return false;
        at = read_number(at + 1, &part);
        if (!at || part >= 60)
            return false;
        total = total * 60 + part;
    }
    *seconds = copysign(total, leading);
    return !*at;
}

bool time_parse(const char *text, FrameRate fps, Time *time) {
    double number;
    const char *unit = read_number(text, &number);
    if (!unit)
        return false;
    Time parsed = {.value = number};
    if (*unit == ':') {
        if (!parse_sexagesimal(unit, number, &parsed.value))
            return false;
    } else if (ends_with_unit(unit, "ms"))
        parsed.value = number / 1000;
    else if (ends_with_unit(unit, "f"))
        parsed.value = seconds_of(number, fps);
    else if (ends_with_unit(unit, "%"))
        parsed = (Time){number / 100, true};
    else if (*unit && !ends_with_unit(unit, "s"))
        return false;
    *time = parsed;
    return isfinite(parsed.value);
}

static int greatest_common_divisor(int a, int b) {
    while (b) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static bool make_rate(double numerator, double denominator, FrameRate *fps) {
    for (int digits = 0; digits < 6 && fmax(numerator, denominator) < INT_MAX / 10.0; digits++) {
        if (snap_to_whole(numerator) == round(numerator) && snap_to_whole(denominator) == round(denominator))
            break;
        numerator *= 10;
        denominator *= 10;
    }
    if (fmin(numerator, denominator) < 0.5 || fmax(numerator, denominator) > INT_MAX)
        return false;
    int above = (int)round(numerator), below = (int)round(denominator);
    int divisor = greatest_common_divisor(above, below);
    *fps = (FrameRate){above / divisor, below / divisor};
    return true;
}

bool frame_rate_parse(const char *text, FrameRate *fps) {
    static const struct {
        double written;
        int thousands;
    } broadcast[] = {{23.976, 24000}, {29.97, 30000}, {59.94, 60000}};
    double numerator, denominator = 1;
    const char *at = read_number(text, &numerator);
    if (at && *at == '/')
        at = read_number(at + 1, &denominator);
    if (!at || (*at && !ends_with_unit(at, "fps")))
        return false;
    for (size_t i = 0; i < COUNT_OF(broadcast); i++)
        if (denominator == 1 && fabs(numerator - broadcast[i].written) < 1e-9)
            return make_rate(broadcast[i].thousands, 1001, fps);
    return make_rate(numerator, denominator, fps);
}

double frames_in(double seconds, FrameRate fps) {
    double halves = snap_to_whole(2 * seconds * fps.numerator / fps.denominator);
    return fmax(1, round(halves / 2));
}

double clock_frame_time(const Clock *clock, int64_t frame) {
    return seconds_of((double)frame, clock->fps);
}

static int64_t frames_in_span(const Clock *clock) {
    return clock->loop ? clock->frames : clock->frames - 1;
}

double clock_span(const Clock *clock) {
    return clock_frame_time(clock, frames_in_span(clock));
}

double clock_seconds(const Clock *clock, Time time) {
    if (!time.relative)
        return time.value;
    return seconds_of(snap_to_whole(time.value * (double)frames_in_span(clock)), clock->fps);
}

double clock_frame_at(const Clock *clock, double seconds) {
    return snap_to_whole(seconds * clock->fps.numerator / clock->fps.denominator);
}
