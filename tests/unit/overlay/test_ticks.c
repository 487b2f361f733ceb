#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "overlay/ticks.h"

static void scales_read_as_a_person_would_write_them(void **state) {
    (void)state;
    static const struct {
        double start, end;
        const char *expected;
    } cases[] = {
        {0, 1, "0.0 0.2 0.4 0.6 0.8 1.0 "},
        {0, 0.1 + 0.2, "0.00 0.05 0.10 0.15 0.20 0.25 0.30 "},
        {-1.3, 2.2, "\u22121.0 \u22120.5 0.0 0.5 1.0 1.5 2.0 "},
        {300, 0, "0 50 100 150 200 250 300 "},
        {1000.01, 1000.04, "1000.010 1000.015 1000.020 1000.025 1000.030 1000.035 1000.040 "},
        {0, 4e9, "0 1e9 2e9 3e9 4e9 "},
        {0, 6.7e-204, "0 1e-204 2e-204 3e-204 4e-204 5e-204 6e-204 "},
        {5e-5, 1.6e-4, "6e-5 8e-5 1.0e-4 1.2e-4 1.4e-4 1.6e-4 "},
        {2.5, 2.5, "2.5 "},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Ticks ticks = ticks_between(cases[k].start, cases[k].end, 7);
        Buffer all = {0};
        for (int t = 0; t < ticks.count; t++)
            buffer_printf(&all, "%s ", ticks.items[t].text);
        assert_string_equal(buffer_text(&all), cases[k].expected);
        buffer_free(&all);
    }
}

static double read_back(const char *text) {
    size_t sign = strlen("\u2212");
    return strncmp(text, "\u2212", sign) == 0 ? -strtod(text + sign, NULL) : strtod(text, NULL);
}

static void each_text_is_the_value_at_its_place(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 5000; round++) {
        double scale = pow(10, random_between(&seed, -40, 40)), start = scale * random_between(&seed, -1, 1);
        double length = scale * pow(10, random_between(&seed, -7, 1)) * (round % 2 ? 1 : -1);
        int max = 5 + round % 10;
        Ticks ticks = ticks_between(start, start + length, max);
        assert_in_range(ticks.count, 2, max);
        for (int k = 0; k < ticks.count; k++)
            assert_near((read_back(ticks.items[k].text) - start) / length, ticks.items[k].part, 1e-5);
    }
}

static void a_scale_that_is_not_finite_gets_one_tick(void **state) {
    (void)state;
    assert_int_equal(ticks_between(0, INFINITY, 7).count, 1);
    assert_int_equal(ticks_between(NAN, 1, 7).count, 1);
    assert_int_equal(ticks_between(-1.7e308, 1.7e308, 7).count, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scales_read_as_a_person_would_write_them),
        cmocka_unit_test(each_text_is_the_value_at_its_place),
        cmocka_unit_test(a_scale_that_is_not_finite_gets_one_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
