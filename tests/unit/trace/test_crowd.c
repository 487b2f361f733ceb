// Particles drawn without rays, against closed forms and against plain rays, on every instruction set.
#include "trace/scenes.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "trace/trace.h"

enum { BALLS = 160, CAPSULES = 40, WIDTH = 80, HEIGHT = 48 };

static const char *const INSTRUCTION_SETS[] = {"generic", "avx2", "avx512"};

static const Light AMBIENT = {.kind = LIGHT_AMBIENT, .color = {1, 1, 1}};
static const Material WHITE = {.color = {1, 1, 1}, .ambient = 1, .diffuse = 1, .ior = 1.5};

static Image render_with(Tracer *tracer, const Scene *scene, int width, int height) {
    Report report = {0};
    Image image;
    assert_true(image_create(&image, width, height, PIXELS_FLOAT, &report));
    assert_true(tracer_render(tracer, scene, NULL, &image, &report));
    return image;
}

static Image render(const Scene *scene, int width, int height, TraceStats *stats) {
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    Image image = render_with(tracer, scene, width, height);
    if (stats)
        *stats = tracer_stats(tracer);
    tracer_destroy(tracer);
    return image;
}

static float value_at(const Image *image, int x, int y, int channel) {
    return ((const float *)image_row(image, y))[4 * x + channel];
}

static double total_red(const Scene *scene, int side) {
    Image image = render(scene, side, side, NULL);
    double sum = 0;
    for (int k = 0; k < side * side; k++)
        sum += value_at(&image, k % side, k / side, 0);
    image_free(&image);
    return sum;
}

// Seen along -z, with one pixel to a unit.
static Scene flat_scene(const ParticleSet *set, const Light *light, int side) {
    Scene scene = empty_scene(200);
    scene.settings.samples = 0;
    scene.camera.orthographic = true;
    scene.camera.height = side;
    scene.materials = &WHITE;
    scene.particle_set_count = scene.light_count = 1;
    scene.particle_sets = set;
    scene.lights = light;
    return scene;
}

static void a_ball_of_any_size_covers_its_area_wherever_it_is(void **state) {
    (void)state;
    static const float radii[] = {0.1f, 0.2f, 0.45f, 0.8f, 2, 11, 37};
    uint64_t seed = 1;
    for (size_t k = 0; k < 6 * COUNT_OF(radii); k++) {
        setenv("ORRERY_CPU", INSTRUCTION_SETS[k % 3], 1);
        Vec3 centre = random_point(&seed, 3);
        Ball ball = {(float)centre.x, (float)centre.y, (float)centre.z, radii[k / 6]};
        ParticleSet set = {.to_world = AFFINE_IDENTITY, .ball_count = 1, .balls = &ball};
        Scene scene = flat_scene(&set, &AMBIENT, 90);
        double area = M_PI * ball.radius * ball.radius;
        assert_near(total_red(&scene, 90), area, area * (ball.radius < 1 ? 0.15 : 0.05 / ball.radius));
    }
}

static void a_capsule_covers_its_area(void **state) {
    (void)state;
    for (int k = 0; k < 3; k++) {
        setenv("ORRERY_CPU", INSTRUCTION_SETS[k], 1);
        Capsule capsule = {{-30, -20, 25, 3}, {30, 25, -40, 3}, {1, 1, 1}};
        ParticleSet set = {.to_world = AFFINE_IDENTITY, .capsule_count = 1, .capsules = &capsule};
        Scene scene = flat_scene(&set, &AMBIENT, 90);
        assert_near(total_red(&scene, 90), 75 * 6 + M_PI * 9, 2);
    }
}

// A ball that is wholly above a point's horizon hides cos(angle) * (radius / distance)^2 of its ambient light.
static void a_neighbour_hides_its_form_factor(void **state) {
    (void)state;
    enum { SIDE = 41 };
    for (int k = 0; k < 12; k++) {
        setenv("ORRERY_CPU", INSTRUCTION_SETS[k % 3], 1);
        double angle = radians(40), distance = 60 + 10 * k, radius = 36;
        Ball balls[] = {{0, 0, -15, 15},
                        {(float)(distance * sin(angle) * cos(k)), (float)(distance * sin(angle) * sin(k)),
                         (float)(distance * cos(angle)), (float)radius}};
        ParticleSet set = {.to_world = AFFINE_IDENTITY, .ball_count = 2, .balls = balls};
        Scene scene = flat_scene(&set, &AMBIENT, SIDE);
        scene.settings.occlusion = true;
        scene.settings.occlusion_distance = 500;
        Image image = render(&scene, SIDE, SIDE, NULL);
        assert_near(value_at(&image, SIDE / 2, SIDE / 2, 0), 1 - cos(angle) * pow(radius / distance, 2), 0.035);
        image_free(&image);
    }
}

// A sheet of thousands of balls, far toward the sun, hides a segment of its disc from a small ball.
static void a_far_sheet_hides_its_segment_of_the_sun(void **state) {
    (void)state;
    enum { SIDE = 15, ROWS = 80 };
    static Ball balls[1 + ROWS * ROWS] = {{0, 0, -4, 4}};
    const double distance = 200, disc = distance * tan(radians(10));
    const Light sun = {.kind = LIGHT_DIRECTIONAL,
                       .color = {1, 1, 1},
                       .direction = {M_SQRT1_2, 0, M_SQRT1_2},
                       .spread = 20,
                       .shadows = true};
    for (int k = 0; k < 9; k++) {
        setenv("ORRERY_CPU", INSTRUCTION_SETS[k % 3], 1);
        double edge = (k - 4) / 6.0;
        for (int row = 0; row < ROWS; row++)
            for (int column = 0; column < ROWS; column++) {
                double across = column - ROWS / 2.0;
                balls[1 + row * ROWS + column] =
                    (Ball){(float)((distance + across) * M_SQRT1_2), (float)(edge * disc + 1 + row),
                           (float)((distance - across) * M_SQRT1_2), 1};
            }
        ParticleSet set = {.to_world = AFFINE_IDENTITY, .ball_count = COUNT_OF(balls), .balls = balls};
        Scene scene = flat_scene(&set, &sun, SIDE);
        TraceStats stats;
        Image image = render(&scene, SIDE, SIDE, &stats);
        double open = 0.5 + (asin(edge) + edge * sqrt(1 - edge * edge)) / M_PI;
        assert_near(value_at(&image, SIDE / 2, SIDE / 2, 0), open * M_SQRT1_2, 0.035);
        assert_true(stats.shadow_rays > 0);
        image_free(&image);
    }
}

typedef struct {
    Ball balls[BALLS];
    float colors[BALLS][3];
    Capsule capsules[CAPSULES];
    ParticleSet set;
    Material materials[2];
    Light lights[2];
    Solid solids[2];
    Scene scene;
} Heap;

// Overlapping balls of mixed sizes and tapered capsules, in a set that is turned, scaled and moved.
static void make_heap(Heap *heap, uint64_t seed) {
    *heap = (Heap){.materials = {MATTE, MATTE}, .lights = {AMBIENT}};
    for (int k = 0; k < BALLS; k++) {
        Vec3 at = random_point(&seed, 2.2);
        heap->balls[k] =
            (Ball){(float)at.x, (float)at.y, (float)at.z, k % 20 ? (float)random_between(&seed, 0.15, 0.6) : 0};
        for (int channel = 0; channel < 3; channel++)
            heap->colors[k][channel] = (float)random_between(&seed, 0.2, 0.9);
    }
    for (int k = 0; k < CAPSULES; k++) {
        heap->capsules[k] = (Capsule){heap->balls[k], heap->balls[k + 1], {0.9f, 0.8f, 0.7f}};
        heap->capsules[k].from.radius = 0.12f;
        heap->capsules[k].to.radius = k % 2 ? 0.12f : 0.03f;
    }
    heap->set = (ParticleSet){.to_world = {{0.4, 0.3, 0}, {-0.3, 0.4, 0}, {0, 0, 0.5}, {0.1, 0, -0.2}},
                              .ball_count = BALLS,
                              .capsule_count = CAPSULES,
                              .balls = heap->balls,
                              .colors = (const float(*)[3])heap->colors,
                              .capsules = heap->capsules};
    heap->materials[0].specular = 0.3;
    heap->materials[0].shininess = 30;
    heap->lights[0].color = vec3(0.4, 0.4, 0.4);
    heap->lights[1] =
        (Light){.kind = LIGHT_DIRECTIONAL, .color = {0.6, 0.6, 0.6}, .direction = {-0.48, 0.6, 0.64}, .shadows = true};
    Scene *scene = &heap->scene;
    *scene = empty_scene(4.5);
    scene->settings.samples = 0;
    scene->settings.occlusion = true;
    scene->settings.occlusion_distance = 1.5;
    scene->background.top = scene->background.bottom = vec3(0.1, 0.2, 0.3);
    scene->material_count = scene->light_count = 2;
    scene->materials = heap->materials;
    scene->lights = heap->lights;
    scene->solids = heap->solids;
    scene->particle_set_count = 1;
    scene->particle_sets = &heap->set;
}

static void as_it_is(Heap *heap) {
    (void)heap;
}

static void under_a_wide_sun(Heap *heap) {
    heap->lights[1].spread = 25;
}

static void round_a_bulb(Heap *heap) {
    heap->lights[1].kind = LIGHT_POINT;
    heap->lights[1].position = vec3(0.5, 0.6, 1.4);
    heap->lights[1].radius = 0.15;
}

static void under_a_panel(Heap *heap) {
    Light *light = &heap->lights[1];
    light->kind = LIGHT_AREA;
    light->position = vec3(0, 3, 2);
    light->direction = vec3(0, -1, 0);
    light->width = vec3(2, 0, 0);
    light->height = vec3(0, 0, 0.5);
}

static void under_a_sky(Heap *heap) {
    heap->lights[0] = (Light){.kind = LIGHT_ENVIRONMENT, .color = {1, 1, 1}, .shadows = true};
    heap->scene.background.top = vec3(0.9, 0.7, 0.5);
    heap->scene.settings.occlusion = false;
}

static void made_of_plastic(Heap *heap) {
    heap->materials[0].physical = true;
    heap->materials[0].roughness = 0.45;
}

static void in_a_floor_behind_a_box(Heap *heap) {
    heap->solids[0] = solid_at(SHAPE_PLANE, vec3(0, -0.7, 0), 1);
    heap->solids[0].endless = true;
    heap->solids[1] = solid_at(SHAPE_BOX, vec3(-0.7, 0.6, 1.6), 0.35);
    heap->solids[0].material = heap->solids[1].material = 1;
    heap->scene.solid_count = 2;
}

static void from_among_them(Heap *heap) {
    heap->scene.camera.position = vec3(0.1, 0, 0.75);
    heap->scene.camera.fov = 80;
    // It must not start inside a ball.
    for (int k = 0; k < BALLS; k++)
        if (hypotf(hypotf(heap->balls[k].x, heap->balls[k].y), heap->balls[k].z - 1.9f) < 1)
            heap->balls[k].radius = 0;
}

static void cut_by_a_parallel_view(Heap *heap) {
    heap->scene.camera.position = vec3(0, 0, 0.7);
    heap->scene.camera.orthographic = true;
    heap->scene.camera.height = 3;
}

// Many times as large and scaled down, so that it shares no samples with what it judges.
static void converge(const Scene *scene, float truth[HEIGHT][WIDTH][3]) {
    enum { SCALE = 2 };
    Scene plain = *scene;
    plain.settings.samples = 16;
    unsetenv("ORRERY_CPU");
    Image large = render(&plain, WIDTH * SCALE, HEIGHT * SCALE, NULL);
    memset(truth, 0, HEIGHT * sizeof truth[0]);
    for (int y = 0; y < large.height; y++)
        for (int x = 0; x < large.width; x++)
            for (int channel = 0; channel < 3; channel++)
                truth[y / SCALE][x / SCALE][channel] += value_at(&large, x, y, channel) / (SCALE * SCALE);
    image_free(&large);
}

static void a_heap_looks_as_it_does_by_rays(void **state) {
    void (*change)(Heap * heap) = *(void (**)(Heap *)) * state;
    static float truth[HEIGHT][WIDTH][3];
    Heap heap;
    make_heap(&heap, 7);
    change(&heap);
    converge(&heap.scene, truth);
    for (int k = 0; k < 3; k++) {
        setenv("ORRERY_CPU", INSTRUCTION_SETS[k], 1);
        Image image = render(&heap.scene, WIDTH, HEIGHT, NULL);
        double sum = 0, squares = 0, worst = 0, count = WIDTH * HEIGHT * 3;
        for (int at = 0; at < WIDTH * HEIGHT * 3; at++) {
            int channel = at % 3, x = at / 3 % WIDTH, y = at / 3 / WIDTH;
            double error = value_at(&image, x, y, channel) - truth[y][x][channel];
            sum += error;
            squares += error * error;
            worst = fmax(worst, fabs(error));
        }
        assert_near(sum / count, 0, 0.004);
        assert_near(sqrt(squares / count), 0, 0.012);
        assert_near(worst, 0, 0.15);
        image_free(&image);
    }
}

static void particles_alone_take_no_shadow_rays_unless_samples_are_stated(void **state) {
    (void)state;
    Heap heap;
    make_heap(&heap, 2);
    under_a_wide_sun(&heap);
    for (int samples = 0; samples < 2; samples++) {
        TraceStats stats;
        heap.scene.settings.samples = samples;
        Image image = render(&heap.scene, WIDTH, HEIGHT, &stats);
        assert_int_equal(stats.shadow_rays + stats.occlusion_rays > 0, samples);
        image_free(&image);
    }
}

static void a_crowd_depends_on_neither_the_threads_nor_what_came_before(void **state) {
    (void)state;
    Report report = {0};
    Heap heap;
    Pool *pool = pool_create(3, &report);
    Tracer *tracer = tracer_create(pool, &report);
    make_heap(&heap, 3);
    heap.set.to_world.origin.x = -2;
    Image earlier = render_with(tracer, &heap.scene, 260, 130);
    make_heap(&heap, 4);
    heap.set.to_world.origin.x = 2;
    Image again = render_with(tracer, &heap.scene, 260, 130), fresh = render(&heap.scene, 260, 130, NULL);
    for (int y = 0; y < fresh.height; y++)
        assert_memory_equal(image_row(&again, y), image_row(&fresh, y), 16 * (size_t)fresh.width);
    image_free(&earlier);
    image_free(&again);
    image_free(&fresh);
    tracer_destroy(tracer);
    pool_destroy(pool);
}

#define HEAP_TEST(change) \
    { \
        "a_heap_" #change, a_heap_looks_as_it_does_by_rays, NULL, NULL, &(void (*)(Heap *)) { \
            change \
        } \
    }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ball_of_any_size_covers_its_area_wherever_it_is),
        cmocka_unit_test(a_capsule_covers_its_area),
        cmocka_unit_test(a_neighbour_hides_its_form_factor),
        cmocka_unit_test(a_far_sheet_hides_its_segment_of_the_sun),
        HEAP_TEST(as_it_is),
        HEAP_TEST(under_a_wide_sun),
        HEAP_TEST(round_a_bulb),
        HEAP_TEST(under_a_panel),
        HEAP_TEST(under_a_sky),
        HEAP_TEST(made_of_plastic),
        HEAP_TEST(in_a_floor_behind_a_box),
        HEAP_TEST(from_among_them),
        HEAP_TEST(cut_by_a_parallel_view),
        cmocka_unit_test(particles_alone_take_no_shadow_rays_unless_samples_are_stated),
        cmocka_unit_test(a_crowd_depends_on_neither_the_threads_nor_what_came_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
