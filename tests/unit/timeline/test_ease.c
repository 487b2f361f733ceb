// The curves themselves are compared with their published formulas in tests/e2e/test_curves.py.
#include "check.h"

#include <string.h>

#include "base/memory.h"
#include "timeline/curves/ease.h"

static Ease parsed(const char *text) {
    Ease ease;
    assert_true(ease_parse(text, NOWHERE, &ease, &(Report){0}));
    return ease;
}

static void every_ease_runs_from_0_to_1(void **state) {
    (void)state;
    size_t count = 0;
    for (; EASE_NAMES[count]; count++) {
        Ease ease = parsed(EASE_NAMES[count]);
        assert_near(ease_apply(&ease, 0), 0, 0);
        assert_near(ease_apply(&ease, 1e-9), 0, 1e-3);
        assert_near(ease_apply(&ease, 1 - 1e-9), strcmp(EASE_NAMES[count], "hold") != 0, 1e-3);
        assert_near(ease_apply(&ease, 1), 1, 0);
    }
    assert_int_equal(count, 36);
}

static void spelling_is_free(void **state) {
    (void)state;
    assert_int_equal(parsed("Quad_In Out").kind, parsed("quad-in-out").kind);
    Ease spaced = parsed("Cubic-Bezier ( .42,0 , 1, 1 )"), named = parsed("ease-in");
    assert_near(ease_apply(&spaced, 0.3), ease_apply(&named, 0.3), 0);
}

static void a_bezier_with_flat_spots_is_solved(void **state) {
    (void)state;
    Ease diagonal = parsed("cubic-bezier(1, 1, 0, 0)");
    for (int i = 0; i <= 100; i++)
        assert_near(ease_apply(&diagonal, i / 100.0), i / 100.0, 1e-12);
}

static void knows_its_final_slope(void **state) {
    (void)state;
    static const struct {
        const char *name;
        double slope;
    } cases[] = {{"linear", 1},       {"hold", 0},           {"quad-in", 2},
                 {"cubic-out", 0},    {"sine-in", M_PI / 2}, {"cubic-bezier(0, 0, 0.5, 0)", 2},
                 {"back-in", 4.70158}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Ease ease = parsed(cases[i].name);
        assert_near(ease_final_slope(&ease), cases[i].slope, 1e-8);
    }
}

static void mistakes_are_explained(void **state) {
    (void)state;
    static const struct {
        const char *text, *message, *hint;
    } cases[] = {{"bounce-uot", "unknown ease", "did you mean bounce-out"},
                 {"wobbly", "unknown ease", "the eases are"},
                 {"cubic-bezier(0.1", "four numbers", "quotes"},
                 {"cubic-bezier(0, 0, 1, 1) x", "four numbers", ""},
                 {"cubic-bezier(0, 0, 1.5, 1)", "from 0 to 1", ""},
                 {"cubic-bezier(0, 1e308, 1, 1)", "from -1000 to 1000", ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Captured captured = {0};
        assert_false(ease_parse(cases[i].text, NOWHERE, &(Ease){0}, &CAPTURING_REPORT(&captured)));
        assert_non_null(strstr(captured.text, cases[i].message));
        assert_non_null(strstr(captured.hint, cases[i].hint));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_ease_runs_from_0_to_1),
        cmocka_unit_test(spelling_is_free),
        cmocka_unit_test(a_bezier_with_flat_spots_is_solved),
        cmocka_unit_test(knows_its_final_slope),
        cmocka_unit_test(mistakes_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
