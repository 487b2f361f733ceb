#include "overlay/ticks.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/buffer.h"
#include "base/vec.h"

// Lets an end that is round but for its last bits have its tick.
#define SLACK 1e-6

// Copies printf's form of a number with a true minus sign, and "1e+05" as "1e5".
static void write_neatly(const char *plain, char text[TICK_TEXT_BYTES]) {
    const char *sign = *plain == '-' ? "\u2212" : "";
    plain += *plain == '-';
    int digits = (int)strcspn(plain, "e");
    const char *power = plain + digits, *mark = !*power ? "" : (power[1] == '-' ? "e-" : "e");
    snprintf(text, TICK_TEXT_BYTES, "%s%.*s%s%s", sign, digits, plain, mark, power + strspn(power, "e+-0"));
}

// `last_digit` is the power of ten down to which a scale's numbers differ, and `largest` the greatest of their sizes.
static void write_value(double value, int last_digit, double largest, char text[TICK_TEXT_BYTES]) {
    Buffer plain = {0};
    if (largest < 1e6 && largest >= 1e-3)
        buffer_printf(&plain, "%.*f", last_digit < 0 ? -last_digit : 0, value);
    else if (value == 0)
        buffer_add(&plain, "0");
    else
        buffer_printf(&plain, "%.*e", (int)fmax(floor(log10(fabs(value)) + 1e-12) - last_digit, 0), value);
    write_neatly(buffer_text(&plain), text);
    buffer_free(&plain);
}

static Ticks single_tick(double value) {
    Ticks ticks = {1, {{.part = 0.5}}};
    Buffer plain = {0};
    buffer_printf(&plain, "%.6g", value + 0.0);
    write_neatly(buffer_text(&plain), ticks.items[0].text);
    buffer_free(&plain);
    return ticks;
}

Ticks ticks_between(double start, double end, int max) {
    double low = fmin(start, end), high = fmax(start, end), largest = fmax(fabs(low), fabs(high));
    if (!(high - low > fmax(1e-12 * largest, 1e-300)) || !isfinite(high - low))
        return single_tick(start);
    max = (int)clamp(max, 2, TICK_LIMIT);
    static const double factors[] = {1, 2, 5};
    int smallest_power = (int)floor(log10((high - low) / max));
    for (int attempt = 0;; attempt++) {
        int power = smallest_power + attempt / 3;
        double step = factors[attempt % 3] * pow(10, power);
        double first = ceil(low / step - SLACK), count = floor(high / step + SLACK) - first + 1;
        if (count > max)
            continue;
        Ticks ticks = {.count = (int)count};
        for (int k = 0; k < ticks.count; k++) {
            double value = (first + k) * step + 0.0; // adding zero drops the sign of -0
            ticks.items[k].part = clamp((value - start) / (end - start), 0, 1);
            write_value(value, power, largest, ticks.items[k].text);
        }
        return ticks;
    }
}
