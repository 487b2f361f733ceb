#include "check.h"

#include "base/memory.h"
#include "timeline/clock.h"

static void reads_every_spelling_of_time(void **state) {
    (void)state;
    static const struct {
        const char *text;
        Time time;
    } cases[] = {{"1.5", {1.5, false}},      {"1.5s", {1.5, false}},         {"2 s", {2, false}},
                 {" 2\u00a0S ", {2, false}}, {"250ms", {0.25, false}},       {"1:30", {90, false}},
                 {"-0:30", {-30, false}},    {"1:02:03.5", {3723.5, false}}, {"48f", {2, false}},
                 {"50%", {0.5, true}},       {"1e1 %", {0.1, true}},         {"-.5s", {-0.5, false}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Time time;
        assert_true(time_parse(cases[i].text, (FrameRate){24, 1}, &time));
        assert_near(time.value, cases[i].time.value, 0);
        assert_int_equal(time.relative, cases[i].time.relative);
    }
}

static void refuses_what_is_no_time(void **state) {
    (void)state;
    static const char *const texts[] = {"",       "s",    "curve",   "1x",  "1ss", "1:",    "1:60",
                                        "1.5:30", "1:-3", "1:2:3:4", "1,5", "nan", "1e999", "1:30%"};
    Time time;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_false(time_parse(texts[i], (FrameRate){24, 1}, &time));
}

static void reads_frame_rates_exactly(void **state) {
    (void)state;
    static const struct {
        const char *text;
        FrameRate fps;
    } cases[] = {{"30", {30, 1}},           {"12.5", {25, 2}},        {"0.1", {1, 10}},
                 {"60/2", {30, 1}},         {"29.97", {30000, 1001}}, {"29.970", {30000, 1001}},
                 {"23.976", {24000, 1001}}, {"59.94", {60000, 1001}}, {"30000 / 1001", {30000, 1001}},
                 {"29.98", {1499, 50}},     {"25 fps", {25, 1}}};
    FrameRate fps;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(frame_rate_parse(cases[i].text, &fps));
        assert_int_equal(fps.numerator, cases[i].fps.numerator);
        assert_int_equal(fps.denominator, cases[i].fps.denominator);
    }
    static const char *const wrong[] = {"", "0", "-30", "30/0", "30/", "-30/-1", "1e30", "1e-30", "30x", "29,97"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(frame_rate_parse(wrong[i], &fps));
}

static void counts_frames_by_rounding(void **state) {
    (void)state;
    assert_near(frames_in(0.28, (FrameRate){25, 1}), 7, 0);
    assert_near(frames_in(3600, (FrameRate){30000, 1001}), 107892, 0);
    assert_near(frames_in(0, (FrameRate){30, 1}), 1, 0);
    for (int hundredths = 5; hundredths < 1000; hundredths += 10) // halves, which decimals hold only nearly
        assert_near(frames_in(hundredths / 100.0, (FrameRate){10, 1}), (hundredths + 5) / 10.0, 0);
}

static void a_whole_movie_ends_on_its_last_frame_unless_it_loops(void **state) {
    (void)state;
    Time whole = {1, true};
    assert_near(clock_seconds(&(Clock){{30, 1}, 61, false}, whole), 2, 0);
    assert_near(clock_seconds(&(Clock){{30, 1}, 60, true}, whole), 2, 0);
}

static void times_that_mean_a_frame_are_exactly_its_time(void **state) {
    (void)state;
    Clock clock = {{30000, 1001}, 300, true};
    for (int percent = 0; percent <= 100; percent++) {
        double seconds = clock_frame_time(&clock, 3 * percent);
        assert_near(clock_seconds(&clock, (Time){percent / 100.0, true}), seconds, 0);
        assert_near(clock_frame_at(&clock, seconds), 3 * percent, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_spelling_of_time),
        cmocka_unit_test(refuses_what_is_no_time),
        cmocka_unit_test(reads_frame_rates_exactly),
        cmocka_unit_test(counts_frames_by_rounding),
        cmocka_unit_test(a_whole_movie_ends_on_its_last_frame_unless_it_loops),
        cmocka_unit_test(times_that_mean_a_frame_are_exactly_its_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
