#include "check.h"

#include "timeline/curves/path.h"

static double gap(Vec3 a, Vec3 b) {
    return vec_length(vec_sub(a, b));
}

static const Path *path_through(Arena *arena, const Vec3 *points, size_t count, bool closed) {
    const Path *path = path_create(arena, points, count, closed, &(Report){0});
    assert_non_null(path);
    return path;
}

static void uneven_points_are_passed_at_one_speed_in_any_unit(void **state) {
    (void)state;
    static const double units[] = {1e-10, 1, 1e11};
    Arena arena = {0};
    for (size_t u = 0; u < COUNT_OF(units); u++) {
        Vec3 points[] = {{0, 0, 0}, {units[u], 0, 0}, {2 * units[u], 0, 0}, {50 * units[u], 0, 0}};
        const Path *path = path_through(&arena, points, 4, false);
        for (int step = -5; step <= 205; step++)
            assert_near(path_point(path, step / 200.0).x / units[u], clamp(step / 4.0, 0, 50), 1e-7);
    }
    arena_free(&arena);
}

static void random_paths_keep_their_speed_and_meet_their_points(void **state) {
    (void)state;
    enum { POINTS = 6, STEPS = 5000 };
    uint64_t seed = 3;
    Arena arena = {0};
    for (int round = 0; round < 20; round++) {
        Vec3 points[POINTS];
        double nearest[POINTS], length = 0, longest = 0;
        for (int i = 0; i < POINTS; i++) {
            points[i] = vec3(random_between(&seed, -9, 9), random_between(&seed, -9, 9), random_between(&seed, -1, 1));
            nearest[i] = INFINITY;
        }
        const Path *path = path_through(&arena, points, POINTS, round % 2);
        for (int step = 0; step < STEPS; step++) {
            Vec3 from = path_point(path, (double)step / STEPS), to = path_point(path, (step + 1.0) / STEPS);
            length += gap(from, to);
            longest = fmax(longest, gap(from, to));
            for (int i = 0; i < POINTS; i++)
                nearest[i] = fmin(nearest[i], fmin(gap(from, points[i]), gap(to, points[i])));
        }
        assert_near(longest / length * STEPS, 1, 0.01);
        for (int i = 0; i < POINTS; i++)
            assert_near(nearest[i], 0, 0.51 * longest);
    }
    arena_free(&arena);
}

static void a_closed_path_has_no_kink_and_goes_round_again(void **state) {
    (void)state;
    Arena arena = {0};
    Vec3 points[] = {{0, 0, 0}, {5, 0, 1}, {4, 3, 0}, {-1, 1, 0}, {0, 0, 0}};
    const Path *path = path_through(&arena, points, 4, true), *repeated = path_through(&arena, points, 5, true);
    Vec3 leaving = path_point(path, 1e-6), arriving = vec_scale(path_point(path, -1e-6), -1);
    assert_near(gap(leaving, arriving) / vec_length(leaving), 0, 1e-4);
    assert_near(gap(path_point(path, 2.25), path_point(repeated, 0.25)), 0, 1e-12);
    arena_free(&arena);
}

static void paths_may_repeat_points_or_turn_back(void **state) {
    (void)state;
    Arena arena = {0};
    Vec3 points[] = {{1, 0, 0}, {1, 0, 0}, {3, 0, 0}, {1, 0, 0}};
    for (int closed = 0; closed < 2; closed++) {
        assert_near(path_point(path_through(&arena, points, 2, closed), 0.5).x, 1, 0);
        const Path *path = path_through(&arena, points, 4, closed);
        for (int step = 0; step <= 40; step++)
            assert_near(path_point(path, step / 40.0).x, 3 - fabs(step / 10.0 - 2), 1e-8);
    }
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uneven_points_are_passed_at_one_speed_in_any_unit),
        cmocka_unit_test(random_paths_keep_their_speed_and_meet_their_points),
        cmocka_unit_test(a_closed_path_has_no_kink_and_goes_round_again),
        cmocka_unit_test(paths_may_repeat_points_or_turn_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
