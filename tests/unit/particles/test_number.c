#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

static void assert_like_strtod(const char *text) {
    double value = NAN, expected = strtod(text, NULL);
    assert_ptr_equal(number_parse(text, text + strlen(text), &value), text + strlen(text));
    if (value != expected || signbit(value) != signbit(expected))
        fail_msg("%s read as %a, not %a", text, value, expected);
}

static void hard_cases_round_rightly(void **state) {
    (void)state;
    static const char *const texts[] = {"0",
                                        "-0",
                                        "+2.",
                                        ".5",
                                        "1e-3",
                                        "1E+22",
                                        "1e23",
                                        "9007199254740993",
                                        "9007199254740993.000000000000000000001",
                                        "4.9e-324",
                                        "2.4e-324",
                                        "2.2250738585072011e-308",
                                        "1.7976931348623158e308",
                                        "1.8e308",
                                        "-1e999999999999999999999",
                                        "0e99999",
                                        "18446744073709551616",
                                        "0.000000000000000000000000000012",
                                        "6.7e-204"};
    for (size_t k = 0; k < COUNT_OF(texts); k++)
        assert_like_strtod(texts[k]);
    char far_digit[2100];
    snprintf(far_digit, sizeof far_digit, "9007199254740993.%02000d", 1);
    assert_like_strtod(far_digit);
}

static void random_numbers_round_rightly(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 100000; k++) {
        char text[400];
        double reach = k % 8 ? 15 : 300;
        double value = random_between(&seed, -1, 1) * pow(10, random_between(&seed, -reach, reach));
        // Near a midpoint is where rounding twice goes wrong.
        long double midpoint = ((long double)value + nextafter(value, INFINITY)) / 2;
        snprintf(text, sizeof text, k % 3 ? "%.*Le" : "%.*Lf", (int)random_between(&seed, 0, 22), midpoint);
        assert_like_strtod(text);
    }
}

static void stops_where_the_number_does(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int length;
    } cases[] = {{"1e", 1}, {"1e+", 1}, {"2.5s", 3}, {"0x10", 1}, {"1.2.3", 3}, {"1,5", 1}, {"", 0},
                 {"-", 0},  {".", 0},   {".e1", 0},  {"nan", 0},  {"inf", 0},   {" 1", 0},  {"+-1", 0}};
    double value;
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const char *text = cases[k].text;
        assert_ptr_equal(number_parse(text, text + strlen(text), &value),
                         cases[k].length ? text + cases[k].length : NULL);
    }
    const char *text = "12345";
    assert_ptr_equal(number_parse(text, text + 2, &value), text + 2);
    assert_near(value, 12, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hard_cases_round_rightly),
        cmocka_unit_test(random_numbers_round_rightly),
        cmocka_unit_test(stops_where_the_number_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
