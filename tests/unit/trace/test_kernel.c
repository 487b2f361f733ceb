// The lanes against libm, and the hierarchies against brute force in doubles.
#include "trace/probes.h"

#include <stdlib.h>

enum { PACKETS = 384 / LANES };

static Floats random_lanes(uint64_t *seed, double low, double high) {
    Floats values = {0};
    for (int lane = 0; lane < LANES; lane++)
        values[lane] = (float)random_between(seed, low, high);
    return values;
}

static void functions_agree_with_libm(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 500; round++) {
        Floats a = random_lanes(&seed, -20, 20), b = random_lanes(&seed, -20, 20), c = random_lanes(&seed, 1e-3, 1);
        for (int lane = 0; lane < LANES; lane++) {
            double x = a[lane], y = b[lane], z = c[lane];
            assert_near(vexp2(a)[lane] / exp2(x), 1, 4e-7);
            assert_near(vlog2(c)[lane], log2(z), 1e-6);
            assert_near(sine_of_turns(a)[lane], sin(2 * M_PI * x), 1e-6);
            assert_near(vatan2(a, b)[lane], atan2(x, y), 1e-6);
            assert_near(vsqrt(c)[lane], sqrt(z), 1e-7);
            assert_near(vfloor(a)[lane], floor(x), 0);
            assert_near(vmin(a, b)[lane], fmin(x, y), 0);
            assert_near(vmax_unsigned(a, c)[lane], fmax(x, z), 0);
            assert_near(vselect(less(a, b), c, b)[lane], x < y ? z : y, 0);
            assert_near(only(~at_most(a, b), c)[lane], x > y ? z : 0, 0);
            assert_int_equal(mask_bits(positive(a)) >> lane & 1, x > 0);
        }
    }
    assert_int_equal(count_lanes(less(lane_numbers(), splat(3))), 3);
    assert_near(vclamp(splat(NAN), 1, 2)[0], 1, 0);
}

static void three_bytes_of_each_lane_are_packed(void **state) {
    (void)state;
    Bits packed = pack_three_bytes((Bits)to_ints(lane_numbers()) * 0x030303u + 0xff020100u);
    for (int count = 1; count <= LANES; count++) {
        uint8_t bytes[4 * LANES] = {0};
        store_pixels(bytes, packed, 3, count);
        for (int k = 0; k < 4 * LANES; k++)
            assert_int_equal(bytes[k], k < 3 * count ? k : 0);
    }
}

// The nearest hit, as it is with every primitive a little larger and a little smaller: a true answer lies between.
typedef struct {
    double earliest, latest;
} Truth;

static double ball_distance(Vec3 origin, Vec3 direction, Vec3 centre, double radius) {
    Vec3 offset = vec_sub(centre, origin);
    double along_ray = vec_dot(offset, direction);
    double half = sqrt(radius * radius - vec_dot(offset, offset) + along_ray * along_ray);
    return along_ray - half > 0 ? along_ray - half : INFINITY;
}

// Not fmin: gcc 12 for aarch64 crashes as it vectorises that in these loops.
static void keep_least(double *least, double value) {
    *least = value < *least ? value : *least;
}

static void add_ball(Truth *truth, Vec3 origin, Vec3 direction, Ball ball) {
    Vec3 centre = widen(ball_centre(ball));
    keep_least(&truth->earliest, ball_distance(origin, direction, centre, ball.radius + 1e-4));
    keep_least(&truth->latest, ball_distance(origin, direction, centre, fmax(0, ball.radius - 1e-4)));
}

// A capsule is the union of the balls along it.
static void add_capsule(Truth *truth, Vec3 origin, Vec3 direction, const Capsule *capsule) {
    Vec3 start = widen(ball_centre(capsule->from));
    if (isinf(ball_distance(origin, direction, start, 0.7))) // no capsule here reaches so far
        return;
    for (int step = 0; step <= 100; step++) {
        double part = step / 100.0, radius = capsule->from.radius + (capsule->to.radius - capsule->from.radius) * part;
        Vec3 centre = vec_lerp(start, widen(ball_centre(capsule->to)), part);
        keep_least(&truth->earliest, ball_distance(origin, direction, centre, radius + 5e-3));
        keep_least(&truth->latest, ball_distance(origin, direction, centre, fmax(0, radius - 1e-4)));
    }
}

static void add_triangle(Truth *truth, Vec3 origin, Vec3 direction, const float (*corners)[3]) {
    Vec3 a = widen(from_array(corners[0]));
    Affine frame = {vec_sub(widen(from_array(corners[1])), a), vec_sub(widen(from_array(corners[2])), a),
                    vec_scale(direction, -1), a},
           inverse;
    if (!affine_invert(&frame, &inverse))
        return;
    Vec3 hit = affine_point(&inverse, origin);
    double margin = fmin(fmin(hit.x, hit.y), 1 - hit.x - hit.y);
    keep_least(&truth->earliest, margin > -1e-3 && hit.z > 0 ? hit.z - 2e-3 : INFINITY);
    keep_least(&truth->latest, margin > 1e-3 && hit.z > 0 ? hit.z + 2e-3 : INFINITY);
}

static Truth brute_force(const Scene *scene, Vec3 origin, Vec3 direction) {
    Truth truth = {INFINITY, INFINITY};
    for (size_t index = 0; index < scene->solid_count; index++) {
        const Solid *solid = &scene->solids[index];
        Float3 centre = float3(solid->to_world.origin);
        if (!solid->mesh)
            add_ball(&truth, origin, direction, (Ball){centre.x, centre.y, centre.z, (float)solid->half.x});
        for (size_t k = 0; solid->mesh && k < solid->mesh->triangle_count; k++)
            add_triangle(&truth, vec_sub(origin, solid->to_world.origin), direction, solid->mesh->positions + 3 * k);
    }
    for (size_t k = 0; scene->particle_sets && k < scene->particle_sets->ball_count; k++)
        add_ball(&truth, origin, direction, scene->particle_sets->balls[k]);
    for (size_t k = 0; scene->particle_sets && k < scene->particle_sets->capsule_count; k++)
        add_capsule(&truth, origin, direction, &scene->particle_sets->capsules[k]);
    return truth;
}

// Packets keep together as camera rays do, or fall apart as after a bounce.
static int compare_packet(const Scene *scene, const World *world, double spread, uint64_t *seed) {
    Probe probes[LANES];
    aim_probes(probes, spread, seed);
    Hits hits = cast(world, probes, NULL);
    unsigned blocked = cast_shadows(world, probes, 6, NULL);
    for (int lane = 0; lane < LANES; lane++) {
        Truth truth = brute_force(scene, probes[lane].origin, probes[lane].direction);
        double distance = distance_of(world, hits, lane);
        assert_true(distance >= truth.earliest && distance <= truth.latest);
        assert_true(blocked >> lane & 1 ? truth.earliest < 6 : truth.latest > 6);
    }
    return count_lanes(did_hit(hits));
}

static void compare_scene(const Scene *scene, uint64_t *seed) {
    Report report = {0};
    Pool *pool = pool_create(3, &report);
    World world = {0};
    assert_true(world_build(&world, scene, 1, pool, &report));
    int hits = 0;
    for (int packet = 0; packet < PACKETS; packet++)
        hits += compare_packet(scene, &world, (double[]){1, 0.002, 1, 0.03}[packet % 4], seed);
    assert_true(hits > 10);
    world_free(&world);
    pool_destroy(pool);
}

static Ball random_ball(uint64_t *seed, Vec3 centre, double radius) {
    Float3 at = float3(centre);
    return (Ball){at.x, at.y, at.z, (float)(radius * random_between(seed, 0.2, 1))};
}

// Even, in a few heaps of identical centres, and with one stray that leaves the rest in one cell of the grid.
static void particle_sets_of_any_size_and_spread_match_brute_force(void **state) {
    (void)state;
    static const size_t counts[] = {3, 9, 40, 200, 1024, 2500, 9000};
    static Ball balls[9000];
    uint64_t seed = 2;
    for (size_t trial = 0; trial < 3 * COUNT_OF(counts); trial++) {
        size_t count = counts[trial / 3];
        for (size_t k = 0; k < count; k++) {
            Vec3 centre = trial % 3 == 1 && k > 30 ? widen(ball_centre(balls[k % 30])) : random_point(&seed, 1);
            balls[k] = random_ball(&seed, centre, trial % 3 == 1 ? 0.6 : 1.5 / sqrt((double)count));
        }
        balls[0].x += trial % 3 == 2 ? 1e5f : 0;
        ParticleSet particle_set = {.to_world = AFFINE_IDENTITY, .ball_count = count, .balls = balls};
        Scene scene = empty_scene(8);
        scene.particle_set_count = 1;
        scene.particle_sets = &particle_set;
        compare_scene(&scene, &seed);
    }
}

static Mesh random_mesh(float (*positions)[3], uint32_t (*triangles)[3], size_t count, double size, uint64_t *seed) {
    Vec3 middle = {0, 0, 0};
    for (uint32_t k = 0; k < 3 * count; k++) {
        // Some lie in one heap, which no plane can split.
        middle = k % 3 || k < count / 8 ? middle : random_point(seed, 1);
        Float3 corner = float3(vec_add(middle, random_point(seed, size)));
        memcpy(positions[k], k >= 3 && k < count / 8 / 3 * 3 ? (const void *)positions[k - 3] : &corner, sizeof corner);
        triangles[k / 3][k % 3] = k;
    }
    return (Mesh){.bounds = {{-2, -2, -2}, {2, 2, 2}},
                  .vertex_count = 3 * count,
                  .triangle_count = count,
                  .positions = (const float(*)[3])positions,
                  .triangles = (const uint32_t(*)[3])triangles};
}

// Each trial's counts take the search another way.
static void spheres_meshes_and_capsules_together_match_brute_force(void **state) {
    (void)state;
    static const struct {
        size_t spheres, meshes, triangles, capsules;
        uint64_t revision;
    } trials[] = {{54, 6, 200, 30, 0}, {0, 1, 5000, 0, 0}, {0, 1, 5000, 0, 1}, {500, 30, 12, 5, 0},
                  {0, 90, 40, 0, 0},   {0, 0, 0, 300, 0},  {0, 0, 0, 1100, 0}};
    static float positions[3 * 5000][3];
    static uint32_t triangles[5000][3];
    static Solid solids[530];
    static Capsule capsules[1100];
    uint64_t seed = 3;
    for (size_t trial = 0; trial < COUNT_OF(trials); trial++) {
        Mesh mesh = random_mesh(positions, triangles, trials[trial].triangles, 0.1, &seed);
        mesh.revision = trials[trial].revision;
        Scene scene = empty_scene(8);
        scene.solid_count = trials[trial].spheres + trials[trial].meshes;
        scene.solids = solids;
        for (size_t k = 0; k < scene.solid_count; k++) {
            bool is_mesh = k < trials[trial].meshes;
            solids[k] = solid_at(is_mesh ? SHAPE_MESH : SHAPE_SPHERE, random_point(&seed, 1), 0.04);
            solids[k].mesh = is_mesh ? &mesh : NULL;
        }
        double radius = trials[trial].capsules > 100 ? 0.02 : 0.15;
        for (size_t k = 0; k < trials[trial].capsules; k++) {
            capsules[k].from = random_ball(&seed, random_point(&seed, 1), radius);
            Vec3 to = vec_add(widen(ball_centre(capsules[k].from)), random_point(&seed, k % 5 ? 0.3 : 0.02));
            capsules[k].to = random_ball(&seed, to, radius);
        }
        ParticleSet set = {.to_world = AFFINE_IDENTITY, .capsule_count = trials[trial].capsules, .capsules = capsules};
        scene.particle_set_count = 1;
        scene.particle_sets = &set;
        compare_scene(&scene, &seed);
    }
}

// Across it, along it from outside, and from within; it is 100,000 radii long.
static void a_long_thin_capsule_keeps_its_size(void **state) {
    (void)state;
    const double radius = 2e-5;
    Capsule capsule = {{-1, 0, 0, (float)radius}, {1, 0, 0, (float)radius}, {0}};
    ParticleSet set = {.to_world = AFFINE_IDENTITY, .capsule_count = 1, .capsules = &capsule};
    Scene scene = empty_scene(2);
    scene.particle_set_count = 1;
    scene.particle_sets = &set;
    World world = {0};
    build(&world, &scene);
    const Probe kinds[] = {{{0.3, 0.9 * radius, 1}, {0, 0, -1}},
                           {{0.3, 1.1 * radius, 1}, {0, 0, -1}},
                           {{2, 0, 0}, {-1, 0, 0}},
                           {{0.5, 0, 0}, {0, 1, 0}}};
    const double expected[] = {1 - radius * sqrt(0.19), INFINITY, 1 - radius, radius};
    Probe probes[LANES];
    for (int lane = 0; lane < LANES; lane++)
        probes[lane] = kinds[lane % 4];
    Hits hits = cast(&world, probes, NULL);
    for (int lane = 0; lane < LANES; lane++)
        assert_near(fmin(distance_of(&world, hits, lane), 9), fmin(expected[lane % 4], 9), radius / 20);
    world_free(&world);
}

int main(void) {
    if (!can_run_kernel())
        return SKIPPED;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_agree_with_libm),
        cmocka_unit_test(three_bytes_of_each_lane_are_packed),
        cmocka_unit_test(particle_sets_of_any_size_and_spread_match_brute_force),
        cmocka_unit_test(spheres_meshes_and_capsules_together_match_brute_force),
        cmocka_unit_test(a_long_thin_capsule_keeps_its_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
