// The shapes that are only closed in on, against marching in doubles and against closed forms.
#include "trace/probes.h"

#include "trace/trace.h"

// Never more than the distance to the surface, and negative inside.
typedef double Clearance(const Solid *solid, Vec3 point);

static double torus_clearance(const Solid *torus, Vec3 p) {
    return hypot(hypot(p.x, p.z) - (1 - torus->inner), p.y) - torus->inner;
}

// Of a convex one, whose norm grows by the root of 3 at most for each unit of distance.
static double superquadric_clearance(const Solid *solid, Vec3 p) {
    double e = solid->exponents[0], n = solid->exponents[1];
    double ring = pow(pow(fabs(p.x), 2 / e) + pow(fabs(p.z), 2 / e), e / 2);
    return (pow(pow(ring, 2 / n) + pow(fabs(p.y), 2 / n), n / 2) - 1) / sqrt(3);
}

// Where the ray first comes within `margin` of the surface, from its own side; a negative one is beyond the surface.
static double march(Clearance *clearance, const Solid *solid, Probe probe, double margin) {
    double side = copysign(1, clearance(solid, probe.origin)), end = vec_length(probe.origin) + 2, distance = 0;
    while (distance < end) {
        double gap = side * clearance(solid, vec_add(probe.origin, vec_scale(probe.direction, distance))) - margin;
        if (gap < fabs(margin) / 4)
            return distance;
        distance += gap;
    }
    return INFINITY;
}

static Solid torus_of(double tube) {
    return (Solid){.shape = SHAPE_TORUS, .to_world = AFFINE_IDENTITY, .half = {1, tube, 1}, .inner = tube};
}

static Scene scene_of(const Solid *solid, double distance) {
    Scene scene = empty_scene(distance);
    scene.solid_count = 1;
    scene.solids = solid;
    return scene;
}

static int compare_probes(const World *world, Clearance *clearance, const Solid *solid, const Probe *probes,
                          double margin) {
    Hits hits = cast(world, probes, NULL);
    for (int lane = 0; lane < LANES; lane++) {
        assert_true(distance_of(world, hits, lane) >= march(clearance, solid, probes[lane], margin));
        assert_true(distance_of(world, hits, lane) <= march(clearance, solid, probes[lane], -margin));
    }
    assert_int_equal(cast_shadows(world, probes, 1e9, NULL), mask_bits(did_hit(hits)));
    return count_lanes(did_hit(hits));
}

// Within `reach` of the tube's core on each axis.
static Vec3 near_core(double tube, double reach, uint64_t *seed) {
    double turn = random_between(seed, 0, 2 * M_PI);
    return vec_add(vec3((1 - tube) * cos(turn), 0, (1 - tube) * sin(turn)), random_point(seed, reach));
}

// From all round, from inside the tube, from the hole, in the torus's plane, and along its axis.
static Probe probe_at_torus(double tube, int way, uint64_t *seed) {
    Vec3 to = near_core(tube, 1.5 * tube, seed), from = vec_scale(random_direction(seed), 4);
    if (way == 1)
        return (Probe){near_core(tube, tube / 2, seed), random_direction(seed)};
    from = way == 2 ? vec3(0, 0.1, 0) : from;
    from = way == 3 ? vec_add(to, vec_scale(vec_normalize(vec3(from.x, 0, from.z)), 4)) : from;
    from = way == 4 ? vec3(to.x, 4, to.z) : from;
    return (Probe){from, vec_normalize(vec_sub(to, from))};
}

static void a_torus_of_any_tube_matches_marching(void **state) {
    (void)state;
    static const double tubes[] = {0.5, 0.3, 0.05, 0.005, 0.0005};
    uint64_t seed = 1;
    World world = {0};
    for (size_t k = 0; k < COUNT_OF(tubes); k++) {
        Solid torus = torus_of(tubes[k]);
        Scene scene = scene_of(&torus, 4);
        build(&world, &scene);
        int hits = 0;
        for (int packet = 0; packet < 1600 / LANES; packet++) {
            Probe probes[LANES];
            for (int lane = 0; lane < LANES; lane++)
                probes[lane] = probe_at_torus(tubes[k], packet % 5, &seed);
            hits += compare_probes(&world, torus_clearance, &torus, probes, 2e-5);
        }
        assert_true(hits > 800);
    }
    world_free(&world);
}

// The part of the picture that a torus covers, seen from `distance` in a view 2.2 high, times the view's area.
static double area_covered(const Solid *torus, double distance) {
    enum { SIDE = 400 };
    static const Material glowing = {.emission = {1, 1, 1}};
    Scene scene = scene_of(torus, distance);
    scene.materials = &glowing;
    scene.camera.fov = 2 * degrees(atan(1.1 / distance));
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    Image image = {0};
    assert_true(image_create(&image, SIDE, SIDE, PIXELS_RGB8, &report));
    assert_true(tracer_render(tracer, &scene, NULL, &image, &report));
    double covered = 0;
    for (int k = 0; k < SIDE * SIDE; k++)
        covered += image_row(&image, k / SIDE)[3 * (k % SIDE)] > 127;
    image_free(&image);
    tracer_destroy(tracer);
    return covered * 2.2 * 2.2 / (SIDE * SIDE);
}

// Face on it is a ring, and edge on a rectangle with round ends.
static void from_afar_a_torus_covers_its_outline(void **state) {
    (void)state;
    for (int trial = 0; trial < 6; trial++) {
        double tube = trial % 2 ? 0.33 : 0.022, core = 1 - tube, distance = pow(1000, 1 + (trial >> 1));
        Solid torus = torus_of(tube);
        assert_near(area_covered(&torus, distance) / (4 * core * tube + M_PI * tube * tube), 1, 0.005);
        torus.to_world = (Affine){.x = {1, 0, 0}, .y = {0, 0, 1}, .z = {0, -1, 0}};
        assert_near(area_covered(&torus, distance) / (4 * M_PI * core * tube), 1, 0.01);
    }
}

static void a_torus_measures_as_pappus_says(void **state) {
    (void)state;
    static const double tubes[] = {0.3, 0.02};
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    for (size_t k = 0; k < COUNT_OF(tubes); k++) {
        double tube = tubes[k], core = 1 - tube, volume = 2 * M_PI * M_PI * core * tube * tube;
        Solid torus = torus_of(tube);
        Scene scene = scene_of(&torus, 4);
        Measurement measured;
        assert_true(tracer_measure(tracer, &scene, &measured, &report));
        assert_near(measured.volume / volume, 1, 2e-3);
        assert_near(measured.inertia[1][1] / (volume * (core * core + 0.75 * tube * tube)), 1, 2e-3);
        assert_near(vec_length(measured.centroid), 0, 1e-3);
    }
    tracer_destroy(tracer);
}

static void convex_superquadrics_match_marching(void **state) {
    (void)state;
    static const double exponents[][2] = {{0.25, 0.25}, {0.3, 0.3}, {0.01, 0.01}, {1, 1},
                                          {1.7, 1.7},   {2, 2},     {0.2, 1},     {1.5, 0.1}};
    uint64_t seed = 2;
    World world = {0};
    for (size_t k = 0; k < COUNT_OF(exponents); k++) {
        Solid solid = solid_at(SHAPE_SUPERQUADRIC, vec3(0, 0, 0), 1);
        memcpy(solid.exponents, exponents[k], sizeof solid.exponents);
        Scene scene = scene_of(&solid, 4);
        build(&world, &scene);
        int hits = 0;
        for (int packet = 0; packet < 768 / LANES; packet++) {
            Probe probes[LANES];
            aim_probes(probes, 1, &seed);
            for (int lane = 0; lane < LANES; lane += 2)
                probes[lane].origin = random_point(&seed, 1);
            hits += compare_probes(&world, superquadric_clearance, &solid, probes, 1e-4);
        }
        assert_true(hits > 150);
    }
    world_free(&world);
}

int main(void) {
    if (!can_run_kernel())
        return SKIPPED;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_torus_of_any_tube_matches_marching),
        cmocka_unit_test(from_afar_a_torus_covers_its_outline),
        cmocka_unit_test(a_torus_measures_as_pappus_says),
        cmocka_unit_test(convex_superquadrics_match_marching),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
