// Whole pictures through the tracer's own interface.
#include "trace/scenes.h"

#include <string.h>

#include "base/color.h"
#include "base/memory.h"
#include "trace/trace.h"

static Image render_with(Tracer *tracer, const Scene *scene, int width, int height, PixelFormat format) {
    Report report = {0};
    Image image;
    assert_true(image_create(&image, width, height, format, &report));
    assert_true(tracer_render(tracer, scene, NULL, &image, &report));
    return image;
}

static Image render(const Scene *scene, int width, int height, PixelFormat format) {
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    Image image = render_with(tracer, scene, width, height, format);
    tracer_destroy(tracer);
    return image;
}

static const Light SUN = {.kind = LIGHT_DIRECTIONAL, .color = {1, 1, 1}, .direction = {0.6, 0, 0.8}, .shadows = true};

static void a_matte_sphere_follows_the_cosine_law(void **state) {
    (void)state;
    enum { SIDE = 70 };
    Scene scene = empty_scene(5);
    Solid sphere = solid_at(SHAPE_SPHERE, vec3(0, 0, 0), 1);
    scene.camera.orthographic = true;
    scene.camera.height = 2;
    scene.solid_count = scene.light_count = 1;
    scene.solids = &sphere;
    scene.lights = &SUN;
    Image image = render(&scene, SIDE, SIDE, PIXELS_FLOAT);
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++) {
            double x = (2.0 * column + 1) / SIDE - 1, y = (2.0 * row + 1) / SIDE - 1, z = sqrt(1 - x * x - y * y);
            assert_near(((float *)image_row(&image, row))[4 * column], 0.8 * fmax(0, 0.6 * x + 0.8 * z), 1e-4);
        }
    image_free(&image);
}

static void every_format_holds_the_same_colour_and_dither_leaves_levels_alone(void **state) {
    (void)state;
    Scene scene = empty_scene(5);
    scene.settings.transfer = TRANSFER_SRGB;
    scene.settings.dither = true;
    for (int level = 0; level < 256; level++) {
        double light = srgb_to_linear(level / 255.0);
        scene.background.top = scene.background.bottom = vec3(light, 0, 1);
        for (PixelFormat format = PIXELS_RGB8; format <= PIXELS_RGBA16; format++) {
            Image image = render(&scene, 19, 3, format);
            for (size_t at = 0; at < 3 * image.stride; at += pixel_bytes(format)) {
                const uint16_t *words = (const uint16_t *)(image.pixels + at / 2 * 2);
                if (format == PIXELS_RGBA16)
                    assert_true(words[0] == 257 * level && words[1] == 0 && words[2] == 65535 && words[3] == 65535);
                else
                    assert_memory_equal(image.pixels + at, ((uint8_t[]){level, 0, 255, 255}), pixel_bytes(format));
            }
            image_free(&image);
        }
    }
}

static void a_picture_depends_on_neither_the_threads_nor_what_came_before(void **state) {
    (void)state;
    uint64_t seed = 5;
    Solid solids[24];
    for (size_t k = 0; k < COUNT_OF(solids); k++)
        solids[k] = solid_at((Shape)(k % SHAPE_MESH), random_point(&seed, 2), random_between(&seed, 0.01, 0.7));
    Light lights[] = {SUN, {.kind = LIGHT_AMBIENT, .color = {0.2, 0.2, 0.2}}};
    lights[0].spread = 10;
    Scene scene = empty_scene(7);
    scene.solids = solids;
    scene.lights = lights;
    scene.light_count = COUNT_OF(lights);
    scene.settings = (RenderSettings){.quality = QUALITY_DRAFT, .occlusion = true, .occlusion_distance = 1};
    Report report = {0};
    Pool *pool = pool_create(4, &report);
    Tracer *used = tracer_create(pool, &report);
    for (int trial = 0; trial < 6; trial++) {
        int width = (int)random_between(&seed, 1, 140), height = (int)random_between(&seed, 1, 80);
        scene.solid_count = (size_t)random_between(&seed, 8, 24);
        scene.settings.indirect = trial == 1;
        scene.camera.aperture = trial % 3 == 2 ? 0.3 : 0;
        scene.camera.focus = 7;
        Image fresh = render(&scene, width, height, PIXELS_FLOAT);
        Image again = render_with(used, &scene, width, height, PIXELS_FLOAT);
        assert_memory_equal(fresh.pixels, again.pixels, fresh.stride * height);
        image_free(&fresh);
        image_free(&again);
    }
    tracer_destroy(used);
    pool_destroy(pool);
}

static void a_particle_set_is_built_again_when_its_revision_changes(void **state) {
    (void)state;
    Ball ball = {0, 0, 0, 1};
    ParticleSet particle_set = {.to_world = AFFINE_IDENTITY, .ball_count = 1, .balls = &ball, .revision = 1};
    Scene scene = empty_scene(5);
    scene.particle_set_count = scene.light_count = 1;
    scene.particle_sets = &particle_set;
    scene.lights = &SUN;
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    for (int step = 0; step < 4; step++, particle_set.revision = step == 1 ? 2 : 0) {
        ball.x = step % 2 ? 3 : 0;
        Image image = render_with(tracer, &scene, 1, 1, PIXELS_FLOAT);
        assert_near(*(float *)image.pixels, step % 2 ? 0 : 0.8 * 0.8, 1e-5);
        image_free(&image);
    }
    tracer_destroy(tracer);
}

static void a_scene_that_holds_still_is_not_traced_again_but_one_that_changes_is(void **state) {
    (void)state;
    Solid sphere = solid_at(SHAPE_SPHERE, vec3(0, 0, 0), 1);
    Light light = SUN;
    Scene scene = empty_scene(5);
    scene.solid_count = scene.light_count = 1;
    scene.solids = &sphere;
    scene.lights = &light;
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    for (int frame = 0; frame < 20; frame++) {
        light.color.x = frame < 10 ? 1 : 0.5;
        Image image = render_with(tracer, &scene, 1, 1, PIXELS_FLOAT);
        assert_near(*(float *)image.pixels, 0.8 * 0.8 * light.color.x, 1e-5);
        image_free(&image);
    }
    assert_int_equal(tracer_stats(tracer).camera_rays, 3 + 2);
    tracer_destroy(tracer);
}

static void a_mesh_that_bends_in_a_still_scene_is_traced_again(void **state) {
    (void)state;
    float positions[][3] = {{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}};
    const uint32_t triangles[][3] = {{0, 1, 2}};
    Mesh mesh = {.bounds = {{-1, -1, 0}, {1, 1, 0}},
                 .vertex_count = 3,
                 .triangle_count = 1,
                 .positions = (const float(*)[3])positions,
                 .triangles = triangles};
    Solid solid = solid_at(SHAPE_MESH, vec3(0, 0, 0), 1);
    solid.mesh = &mesh;
    Scene scene = empty_scene(5);
    scene.solid_count = scene.light_count = 1;
    scene.solids = &solid;
    scene.lights = &SUN;
    Report report = {0};
    Tracer *tracer = tracer_create(NULL, &report);
    for (int frame = 0; frame < 10; frame++) {
        positions[2][1] = frame < 5 ? 1 : -0.5f;
        mesh.revision = frame < 5 ? 1 : 2;
        Image image = render_with(tracer, &scene, 1, 1, PIXELS_FLOAT);
        assert_near(*(float *)image.pixels, frame < 5 ? 0.8 * 0.8 : 0, 1e-5);
        image_free(&image);
    }
    tracer_destroy(tracer);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matte_sphere_follows_the_cosine_law),
        cmocka_unit_test(every_format_holds_the_same_colour_and_dither_leaves_levels_alone),
        cmocka_unit_test(a_picture_depends_on_neither_the_threads_nor_what_came_before),
        cmocka_unit_test(a_particle_set_is_built_again_when_its_revision_changes),
        cmocka_unit_test(a_scene_that_holds_still_is_not_traced_again_but_one_that_changes_is),
        cmocka_unit_test(a_mesh_that_bends_in_a_still_scene_is_traced_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
