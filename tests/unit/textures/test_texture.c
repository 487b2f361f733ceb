// Mip levels, and the computed panoramas.
#include "textures/pictures.h"

#include "scene/preset.h"

static void check_mean(const Texture *texture, const Image *image, bool srgb, int channel) {
    double mean = 0;
    for (int k = 0; k < image->width * image->height; k++)
        mean += pixel_light(image, srgb, k % image->width, k / image->width, channel) / (image->width * image->height);
    double tolerance = image->format == PIXELS_RGBA8 ? 0.008 : 1e-5;
    assert_near(texture->mean[channel], mean, tolerance / 4);
    for (int level = 0; level < texture->level_count; level++) {
        TextureLevel size = texture->levels[level];
        double sum = 0;
        for (int k = 0; k < size.width * size.height; k++) {
            float rgba[4];
            texture_texel(texture, level, k % size.width, k / size.width, rgba);
            sum += rgba[channel];
        }
        assert_near(sum / (size.width * size.height), mean, tolerance);
    }
}

static void every_level_keeps_the_mean_light(void **state) {
    (void)state;
    static const int sides[] = {1, 2, 3, 16, 37, 64, 100};
    uint64_t seed = 1;
    for (int round = 0; round < 120; round++) {
        bool srgb = round & 1, opaque = round & 2;
        int width = sides[(int)random_between(&seed, 0, 7)], height = sides[(int)random_between(&seed, 0, 7)];
        Image image = random_image(&seed, width, height, (PixelFormat)(PIXELS_RGBA8 + round % 3), opaque);
        Arena arena = {0};
        const Texture *texture = texture_create(&arena, &image, srgb, &(Report){0});
        assert_int_equal(texture->opaque, opaque);
        assert_int_equal(texture->format == TEXELS_FLOAT, image.format != PIXELS_RGBA8);
        assert_int_equal(texture->levels[texture->level_count - 1].width, 1);
        for (int channel = 0; channel < 4; channel++)
            check_mean(texture, &image, srgb, channel);
        arena_free(&arena);
        image_free(&image);
    }
}

// What a white matte surface shows.
static Vec3 light_on(const Texture *sky, int level, Vec3 normal) {
    TextureLevel size = sky->levels[level];
    Vec3 sum = {0, 0, 0};
    for (int y = 0; y < size.height; y++)
        for (int x = 0; x < size.width; x++) {
            double polar = M_PI * (y + 0.5) / size.height, turn = 2 * M_PI * (x + 0.5) / size.width;
            double cosine = vec_dot(normal, vec3(sin(polar) * sin(turn), cos(polar), sin(polar) * cos(turn)));
            double weight = fmax(cosine, 0) * sin(polar) * 2 * M_PI / (size.width * size.height);
            sum = vec_add(sum, vec_scale(texture_color(sky, level, x, y), weight));
        }
    return sum;
}

static void the_presets_are_level_and_have_a_lit_ground(void **state) {
    (void)state;
    for (int preset = 0; preset < PRESET_COUNT; preset++) {
        Arena arena = {0};
        const Texture *sky = preset_panorama(&arena, (EnvironmentPreset)preset, &(Report){0});
        double brightest = 0;
        for (int k = 0; k < 100; k++) {
            double height = (k + 0.5) / 100, ring = sqrt(1 - height * height);
            Vec3 light = light_on(sky, 3, vec3(ring * sin(2.4 * k), height, ring * cos(2.4 * k)));
            brightest = fmax(brightest, fmax(light.x, fmax(light.y, light.z)));
        }
        assert_near(brightest, 0.9, 0.1);
        assert_near(light_on(sky, 3, vec3(0, -1, 0)).y / light_on(sky, 3, vec3(0, 1, 0)).y, 0.27, 0.1);
        arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_level_keeps_the_mean_light),
        cmocka_unit_test(the_presets_are_level_and_have_a_lit_ground),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
