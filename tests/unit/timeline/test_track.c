// The cubics are compared with SciPy's in tests/e2e/test_curves.py.
#include "check.h"

#include <string.h>

#include "timeline/track.h"

enum { MOST_KEYS = 150 };

typedef struct {
    Arena arena;
    Timeline *timeline;
    Clock clock;
    Captured captured;
    Report report;
} Fixture;

static void restart(Fixture *fixture) {
    arena_free(&fixture->arena);
    *fixture = (Fixture){.clock = {{10, 1}, 41, false}, .report = CAPTURING_REPORT(&fixture->captured)};
    fixture->timeline = timeline_create(&fixture->arena, &fixture->report);
}

static int set_up(void **state) {
    *state = test_calloc(1, sizeof(Fixture));
    restart(*state);
    return 0;
}

static int tear_down(void **state) {
    arena_free(&((Fixture *)*state)->arena);
    test_free(*state);
    return 0;
}

static Key key(double seconds, double number) {
    return (Key){.time = {seconds, false}, .value.constant = {number}};
}

static Value add_keys(Fixture *fixture, const Key *keys, size_t count, Curve curve, After after) {
    TrackInfo info = {.name = "number", .width = 1};
    return (Value){.track = timeline_add_keys(fixture->timeline, info, keys, count, curve, after, &fixture->report)};
}

static Value add_formula(Fixture *fixture, const char *text) {
    const Formula *formula = formula_compile(&fixture->arena, text, NOWHERE, (FormulaScope){0}, &fixture->report);
    return (Value){.track =
                       timeline_add_formula(fixture->timeline, (TrackInfo){.width = 1}, formula, &fixture->report)};
}

static void finish(Fixture *fixture) {
    assert_true(timeline_finish(fixture->timeline, &fixture->clock, &fixture->report));
}

static double at(Fixture *fixture, Value value, double seconds) {
    Moment moment = moment_at(&fixture->clock, seconds);
    double out[VALUE_WIDTH];
    assert_true(value_sample(&value, &moment, out, &fixture->report));
    return out[0];
}

// Uneven times, with some holds among the values.
static size_t random_keys(uint64_t *seed, Key keys[MOST_KEYS], bool closed) {
    size_t count = (size_t)random_between(seed, 1, random_between(seed, 0, 1) < 0.8 ? 9 : MOST_KEYS);
    double time = random_between(seed, -1, 1), value = 0;
    for (size_t i = 0; i < count; i++) {
        value = i && random_between(seed, 0, 1) < 0.2 ? value : random_between(seed, -10, 10);
        keys[i] = key(time, closed && i && i + 1 == count ? keys[0].value.constant[0] : value);
        time += exp(random_between(seed, -3, 1));
    }
    return count;
}

static void check_curve(Fixture *fixture, uint64_t *seed, Curve curve) {
    Key keys[MOST_KEYS], shuffled[MOST_KEYS];
    size_t count = random_keys(seed, keys, fixture->clock.loop);
    for (size_t i = 0; i < count; i++) {
        size_t other = (size_t)random_between(seed, 0, (double)i + 1);
        shuffled[i] = other < i ? shuffled[other] : keys[i];
        shuffled[other] = keys[i];
    }
    Value ordered = add_keys(fixture, keys, count, curve, AFTER_HOLD);
    Value unordered = add_keys(fixture, shuffled, count, curve, AFTER_HOLD);
    finish(fixture);
    assert_near(at(fixture, ordered, -5), keys[0].value.constant[0], 0);
    assert_near(at(fixture, ordered, 1e4), keys[count - 1].value.constant[0], 0);
    for (size_t i = 0; i < count; i++) {
        double from = keys[i].value.constant[0];
        assert_near(at(fixture, ordered, keys[i].time.value), from, 0);
        if (i + 1 == count)
            break;
        double time = random_between(seed, keys[i].time.value, keys[i + 1].time.value);
        double value = at(fixture, ordered, time), to = keys[i + 1].value.constant[0];
        at(fixture, unordered, random_between(seed, 0, 20));
        assert_near(at(fixture, unordered, time), value, 0);
        assert_true(curve == CURVE_SPLINE || (value >= fmin(from, to) && value <= fmax(from, to)));
        assert_true(curve != CURVE_STEP || value == from);
    }
}

static void curves_meet_their_keys_in_any_order(void **state) {
    uint64_t seed = 1;
    for (int round = 0; round < 800; round++) {
        Fixture *fixture = *state;
        restart(fixture);
        fixture->clock.loop = round / 4 % 2;
        check_curve(fixture, &seed, (Curve)(round % 4));
    }
}

static void cubics_of_moving_keys_equal_those_of_fixed_ones(void **state) {
    uint64_t seed = 2;
    for (int round = 0; round < 200; round++) {
        Fixture *fixture = *state;
        restart(fixture);
        fixture->clock.loop = round / 2 % 2;
        Curve curve = round % 2 ? CURVE_SMOOTH : CURVE_SPLINE;
        Key keys[MOST_KEYS];
        size_t count = random_keys(&seed, keys, fixture->clock.loop);
        Value fixed = add_keys(fixture, keys, count, curve, AFTER_CONTINUE);
        Key *chosen = &keys[(size_t)random_between(&seed, 0, (double)count)];
        chosen->value = add_keys(fixture, chosen, 1, CURVE_LINEAR, AFTER_HOLD);
        Value moving = add_keys(fixture, keys, count, curve, AFTER_CONTINUE);
        finish(fixture);
        for (size_t i = 0; i < count; i++) {
            double time = keys[i].time.value + 0.03;
            assert_near(at(fixture, moving, time), at(fixture, fixed, time), 1e-9);
        }
    }
}

static void a_smooth_hold_is_exact(void **state) {
    Fixture *fixture = *state;
    Value value =
        add_keys(fixture, (Key[]){key(0, 5), key(0.1, 0.1), key(3, 0.1), key(4, 5)}, 4, CURVE_SMOOTH, AFTER_HOLD);
    finish(fixture);
    for (int step = 0; step <= 4000; step++)
        assert_true(step >= 100 && step <= 3000 ? at(fixture, value, step / 1e3) == 0.1
                                                : at(fixture, value, step / 1e3) > 0.1);
}

static void after_the_last_key(void **state) {
    Fixture *fixture = *state;
    Key keys[] = {key(1, 0), key(2, 10), key(3, 4)};
    Value repeat = add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_REPEAT);
    Value pingpong = add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_PINGPONG);
    Value straight = add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_CONTINUE);
    Value curved = add_keys(fixture, keys, 3, CURVE_SPLINE, AFTER_CONTINUE);
    Value stepped = add_keys(fixture, keys, 3, CURVE_STEP, AFTER_CONTINUE);
    Value lone = add_keys(fixture, keys + 1, 1, CURVE_SPLINE, AFTER_REPEAT);
    assert_true(ease_parse("quad-in", NOWHERE, &keys[1].ease, &fixture->report));
    Value eased = add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_CONTINUE);
    finish(fixture);
    assert_near(at(fixture, repeat, 0), 0, 0);
    assert_near(at(fixture, repeat, 3), 4, 0);
    assert_near(at(fixture, repeat, 7.5), 5, 1e-12);
    assert_near(at(fixture, pingpong, 3.5), 7, 1e-12);
    assert_near(at(fixture, pingpong, 5.5), 5, 1e-12);
    assert_near(at(fixture, pingpong, 7), 4, 0);
    assert_near(at(fixture, straight, 5), -8, 1e-12);
    assert_near(at(fixture, curved, 4) - 4, (4 - at(fixture, curved, 3 - 1e-6)) * 1e6, 1e-6);
    assert_near(at(fixture, stepped, 5), 4, 0);
    assert_near(at(fixture, lone, 9), 10, 0);
    assert_near(at(fixture, eased, 4), 4 - 12, 1e-8);
}

static void repeated_steps_fall_on_their_frames(void **state) {
    Fixture *fixture = *state;
    Value value =
        add_keys(fixture, (Key[]){key(0, 0), key(0.1, 1), key(0.2, 2), key(0.3, 0)}, 4, CURVE_STEP, AFTER_REPEAT);
    finish(fixture);
    for (int frame = 0; frame < 3000; frame++)
        assert_near(at(fixture, value, clock_frame_time(&fixture->clock, frame)), frame % 3, 0);
}

static void an_ease_shapes_the_segment_that_leaves_its_key(void **state) {
    Fixture *fixture = *state;
    Key keys[] = {key(0, 0), key(1, 8), key(2, 0)};
    assert_true(ease_parse("cubic-in", NOWHERE, &keys[0].ease, &fixture->report));
    keys[2].value = add_formula(fixture, "4 * t");
    Value value = add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_HOLD);
    finish(fixture);
    assert_near(at(fixture, value, 0.5), 1, 0);
    assert_near(at(fixture, value, 1.5), 7, 0);
    assert_near(at(fixture, value, 3), 12, 0);
}

static void two_keys_at_one_time_name_both_lines(void **state) {
    Fixture *fixture = *state;
    Key keys[] = {key(2, 0), key(1, 1), {.time = {0.5, true}}};
    keys[0].place.line = 4;
    keys[2].place.line = 9;
    add_keys(fixture, keys, 3, CURVE_LINEAR, AFTER_HOLD);
    assert_false(timeline_finish(fixture->timeline, &fixture->clock, &fixture->report));
    assert_int_equal(fixture->captured.line, 9);
    assert_non_null(strstr(fixture->captured.text, "2 s: on line 4 and on line 9"));
}

static void keys_must_exist_and_be_finite(void **state) {
    Fixture *fixture = *state;
    assert_null(add_keys(fixture, NULL, 0, CURVE_LINEAR, AFTER_HOLD).track);
    assert_null(add_keys(fixture, (Key[]){key(0, NAN)}, 1, CURVE_LINEAR, AFTER_HOLD).track);
    Value huge = add_keys(fixture, (Key[]){key(0, -1e308), key(1, 1e308)}, 2, CURVE_LINEAR, AFTER_HOLD);
    finish(fixture);
    Moment moment = moment_at(&fixture->clock, 0.5);
    assert_false(value_sample(&huge, &moment, (double[VALUE_WIDTH]){0}, &fixture->report));
    assert_int_equal(fixture->captured.count, 3);
}

static void a_movie_of_one_frame_shows_the_last_percentage(void **state) {
    Fixture *fixture = *state;
    fixture->clock.frames = 1;
    Key keys[] = {{.time = {1, true}, .value.constant = {7}}, {.time = {0, true}}};
    Value value = add_keys(fixture, keys, 2, CURVE_SPLINE, AFTER_HOLD);
    finish(fixture);
    assert_near(at(fixture, value, 0), 7, 0);
}

static void components_move_apart_and_pool_their_keys(void **state) {
    Fixture *fixture = *state;
    Value parts[] = {add_keys(fixture, (Key[]){key(1, 0), key(3, 4)}, 2, CURVE_LINEAR, AFTER_HOLD),
                     add_keys(fixture, (Key[]){key(1, 1), key(2, 5)}, 2, CURVE_LINEAR, AFTER_HOLD),
                     add_formula(fixture, "i")};
    Value vector = {.track = timeline_add_components(fixture->timeline, (TrackInfo){.name = "v", .width = 3}, parts,
                                                     &fixture->report)};
    finish(fixture);
    Moment moment = moment_at(&fixture->clock, 2);
    moment.variables[VARIABLE_I] = 6;
    double out[VALUE_WIDTH], last_key;
    assert_true(value_sample(&vector, &moment, out, &fixture->report));
    assert_true(out[0] == 2 && out[1] == 5 && out[2] == 6);
    assert_int_equal(value_varies(&parts[2]), VARIES_WITH_COPY);
    assert_int_equal(value_varies(&vector), VARIES_WITH_TIME | VARIES_WITH_COPY);
    assert_int_equal(track_key_count(vector.track), 3);
    assert_near(track_key_time(vector.track, 1), 2, 0);
    assert_true(timeline_last_key(fixture->timeline, &last_key) && last_key == 3);
}

#define FIXTURE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(curves_meet_their_keys_in_any_order),
        FIXTURE_TEST(cubics_of_moving_keys_equal_those_of_fixed_ones),
        FIXTURE_TEST(a_smooth_hold_is_exact),
        FIXTURE_TEST(after_the_last_key),
        FIXTURE_TEST(repeated_steps_fall_on_their_frames),
        FIXTURE_TEST(an_ease_shapes_the_segment_that_leaves_its_key),
        FIXTURE_TEST(two_keys_at_one_time_name_both_lines),
        FIXTURE_TEST(keys_must_exist_and_be_finite),
        FIXTURE_TEST(a_movie_of_one_frame_shows_the_last_percentage),
        FIXTURE_TEST(components_move_apart_and_pool_their_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
