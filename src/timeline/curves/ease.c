#include "timeline/curves/ease.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/text.h"

// A kind is an index into EASE_NAMES, where each of Penner's families has its three directions in a row.
enum { EASE_LINEAR, EASE_HOLD, EASE_FIRST_CSS, EASE_FIRST_PENNER = EASE_FIRST_CSS + 4, EASE_BEZIER = -1 };
typedef enum { SINE, QUAD, CUBIC, QUART, QUINT, EXPO, CIRC, BACK, ELASTIC, BOUNCE } Family;
enum { IN, OUT, IN_OUT, DIRECTIONS };

#define FAMILY(name) name "-in", name "-out", name "-in-out"

const char *const EASE_NAMES[] = {"linear",          "hold",           "ease",
                                  FAMILY("ease"),    FAMILY("sine"),   FAMILY("quad"),
                                  FAMILY("cubic"),   FAMILY("quart"),  FAMILY("quint"),
                                  FAMILY("expo"),    FAMILY("circ"),   FAMILY("back"),
                                  FAMILY("elastic"), FAMILY("bounce"), NULL};

static const double CSS_CURVES[][4] = {{0.25, 0.1, 0.25, 1}, {0.42, 0, 1, 1}, {0, 0, 0.58, 1}, {0.42, 0, 0.58, 1}};

// Returns what follows `name` in the text, or NULL. Letter case is free, and "_" or a space may stand for "-".
static const char *skip_name(const char *text, const char *name) {
    for (; *name; text++, name++) {
        char letter = text_lower(*text);
        if ((letter == '_' || letter == ' ' ? '-' : letter) != *name)
            return NULL;
    }
    return text;
}

static bool parse_four_numbers(const char *at, double numbers[4]) {
    const char *end = at + strlen(at);
    for (int i = 0; i < 4; i++) {
        at += strspn(at, " ");
        if (*at++ != (i ? ',' : '('))
            return false;
        at = number_parse(at + strspn(at, " "), end, &numbers[i]);
        if (!at || !isfinite(numbers[i]))
            return false;
    }
    return strcmp(at + strspn(at, " "), ")") == 0;
}

static bool parse_bezier(const char *arguments, Place place, Ease *ease, Report *report) {
    *ease = (Ease){.kind = EASE_BEZIER};
    if (!parse_four_numbers(arguments, ease->bezier))
        return report_error_with_hint(report, place, "put it in quotes: \"cubic-bezier(0.4, 0, 0.2, 1)\"",
                                      "cubic-bezier takes four numbers in brackets");
    if (fmin(ease->bezier[0], ease->bezier[2]) < 0 || fmax(ease->bezier[0], ease->bezier[2]) > 1)
        return report_error(report, place, "the first and third numbers of cubic-bezier must be from 0 to 1");
    if (fmax(fabs(ease->bezier[1]), fabs(ease->bezier[3])) > 1000)
        return report_error(report, place, "the second and fourth numbers of cubic-bezier must be from -1000 to 1000");
    return true;
}

static bool report_unknown(const char *text, Place place, Report *report) {
    const char *nearest = text_nearest(text, EASE_NAMES, COUNT_OF(EASE_NAMES) - 1);
    Buffer hint = {0};
    if (nearest)
        buffer_printf(&hint, "did you mean %s?", nearest);
    else
        buffer_add(&hint, "the eases are linear, hold, ease, cubic-bezier(a, b, c, d), and ease, sine, quad, cubic, "
                          "quart, quint, expo, circ, back, elastic or bounce with -in, -out or -in-out");
    report_error_with_hint(report, place, buffer_text(&hint), "unknown ease '%s'", text);
    buffer_free(&hint);
    return false;
}

bool ease_parse(const char *text, Place place, Ease *ease, Report *report) {
    const char *arguments = skip_name(text, "cubic-bezier");
    if (arguments)
        return parse_bezier(arguments, place, ease, report);
    for (int kind = 0; EASE_NAMES[kind]; kind++) {
        const char *rest = skip_name(text, EASE_NAMES[kind]);
        if (!rest || *rest)
            continue;
        *ease = (Ease){.kind = kind};
        if (kind >= EASE_FIRST_CSS && kind < EASE_FIRST_PENNER) {
            ease->kind = EASE_BEZIER;
            memcpy(ease->bezier, CSS_CURVES[kind - EASE_FIRST_CSS], sizeof ease->bezier);
        }
        return true;
    }
    return report_unknown(text, place, report);
}

// One coordinate of the Bézier curve from 0 to 1 whose inner points are a and b.
static double bezier(double a, double b, double s) {
    return s * (3 * a + s * (3 * b - 6 * a + s * (1 + 3 * a - 3 * b)));
}

static double bezier_slope(double a, double b, double s) {
    return 3 * a + s * (6 * b - 12 * a + s * (3 + 9 * a - 9 * b));
}

// Newton's method, falling back on halving where the curve is flat.
static double apply_bezier(const double points[4], double x) {
    double low = 0, high = 1, s = x;
    for (int step = 0; step < 60; step++) {
        double excess = bezier(points[0], points[2], s) - x;
        if (fabs(excess) < 1e-15)
            break;
        *(excess < 0 ? &low : &high) = s;
        double slope = bezier_slope(points[0], points[2], s);
        double next = slope > 0 ? s - excess / slope : low;
        s = next > low && next < high ? next : (low + high) / 2;
    }
    return bezier(points[1], points[3], s);
}

// Four parabolas, each a quarter as high as the one before.
static double bounce_out(double x) {
    double at = x * 2.75;
    double middle = at < 1 ? 0 : at < 2 ? 1.5 : at < 2.5 ? 2.25 : 2.625;
    double top = at < 1 ? 0 : at < 2 ? 0.75 : at < 2.5 ? 0.9375 : 0.984375;
    return (at - middle) * (at - middle) + top;
}

// Penner's constants: back overshoots by a tenth, and he retunes it and elastic where they have only half the time.
static double penner_in(Family family, double x, bool halved) {
    double pull = 1.70158 * (halved ? 1.525 : 1), period = halved ? 0.45 : 0.3;
    switch (family) {
    case SINE:
        return 1 - cos(x * M_PI / 2);
    case QUAD:
        return x * x;
    case CUBIC:
        return x * x * x;
    case QUART:
        return x * x * x * x;
    case QUINT:
        return x * x * x * x * x;
    case EXPO:
        return exp2(10 * x - 10);
    case CIRC:
        return 1 - sqrt(1 - x * x);
    case BACK:
        return x * x * ((pull + 1) * x - pull);
    case ELASTIC:
        return exp2(10 * x - 10) * cos((x - 1) * 2 * M_PI / period);
    default:
        return 1 - bounce_out(1 - x);
    }
}

static double apply_penner(int index, double x) {
    Family family = (Family)(index / DIRECTIONS);
    if (index % DIRECTIONS == IN)
        return penner_in(family, x, false);
    if (index % DIRECTIONS == OUT)
        return 1 - penner_in(family, 1 - x, false);
    return x < 0.5 ? penner_in(family, 2 * x, true) / 2 : 1 - penner_in(family, 2 - 2 * x, true) / 2;
}

double ease_apply(const Ease *ease, double part) {
    if (part >= 1)
        return 1;
    if (part <= 0 || ease->kind == EASE_HOLD)
        return 0;
    if (ease->kind == EASE_LINEAR)
        return part;
    return ease->kind == EASE_BEZIER ? apply_bezier(ease->bezier, part)
                                     : apply_penner(ease->kind - EASE_FIRST_PENNER, part);
}

// From a parabola through three points just short of 1, since expo and elastic make a tiny jump at 1 itself.
double ease_final_slope(const Ease *ease) {
    const double step = 0x1p-18;
    return (5 * ease_apply(ease, 1 - step) - 8 * ease_apply(ease, 1 - 2 * step) + 3 * ease_apply(ease, 1 - 3 * step)) /
           (2 * step);
}
