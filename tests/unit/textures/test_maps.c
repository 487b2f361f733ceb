// Lookups in lanes against plain sums, and what maps and vertices make of a square.
#include "textures/pictures.h"
#include "trace/scenes.h"

#include "trace/materials/surface.h"

enum { SKIPPED = 77 };

static int wrapped(int index, int size, Wrap wrap) {
    int twice = (index % (2 * size) + 2 * size) % (2 * size);
    if (wrap == WRAP_CLAMP)
        return (int)clamp(index, 0, size - 1);
    return wrap == WRAP_REPEAT ? twice % size : (twice < size ? twice : 2 * size - 1 - twice);
}

static double plain_bilinear(const TextureFilter *filter, int level, double u, double v, int channel) {
    TextureLevel size = filter->texture->levels[level];
    double x = u * size.width - 0.5, y = v * size.height - 0.5, sum = 0;
    for (int row = (int)floor(y); row <= (int)floor(y) + 1; row++)
        for (int column = (int)floor(x); column <= (int)floor(x) + 1; column++) {
            float rgba[4];
            texture_texel(filter->texture, level, wrapped(column, size.width, filter->wrap_u),
                          wrapped(row, size.height, filter->wrap_v), rgba);
            sum += rgba[channel] * (1 - fabs(x - column)) * (1 - fabs(y - row));
        }
    return sum;
}

static void lookups_are_trilinear_in_linear_light(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int round = 0; round < 216; round++) {
        Arena arena = {0};
        int width = (int)random_between(&seed, 1, 40), height = (int)random_between(&seed, 1, 40);
        Image image = random_image(&seed, width, height, (PixelFormat)(PIXELS_RGBA8 + round % 3), round & 2);
        const Texture *texture = texture_create(&arena, &image, round & 1, &(Report){0});
        TextureFilter filter = {.texture = texture, .wrap_u = (Wrap)(round / 3 % 3), .wrap_v = (Wrap)(round / 9 % 3)};
        Floats random[3] = {0};
        for (int k = 0; k < 3 * LANES; k++)
            random[k / LANES][k % LANES] = (float)random_between(&seed, -1.5, 2.5);
        Texels texels = texture_at(&filter, (Uvs){random[0], random[1]}, vexp2(2 * random[2]), ~no_lanes());
        for (int k = 0; k < 4 * LANES; k++) {
            int lane = k / 4, last = texture->level_count - 1;
            double level = clamp(2 * random[2][lane], 0, last), u = random[0][lane], v = random[1][lane];
            double fine = plain_bilinear(&filter, (int)level, u, v, k % 4);
            double coarse = plain_bilinear(&filter, (int)ceil(level), u, v, k % 4);
            assert_near(channel_of(&texels, k % 4)[lane], fine + (coarse - fine) * (level - floor(level)), 1e-3);
        }
        image_free(&image);
        arena_free(&arena);
    }
}

// A square from 0 to 1 in x and y, whose first coordinates are those, and whose second are those swapped.
typedef struct {
    Arena arena;
    Mesh mesh;
    Solid solid;
    Material material;
    MaterialMaps maps;
} Square;

static void start_square(Square *square) {
    static const float positions[][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
    static const float uvs[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, swapped[][2] = {{0, 0}, {0, 1}, {1, 1}, {1, 0}};
    static const uint32_t triangles[][3] = {{0, 1, 2}, {2, 3, 0}};
    *square = (Square){.mesh = {.bounds = {{0, 0, 0}, {1, 1, 0}},
                                .vertex_count = 4,
                                .triangle_count = 2,
                                .positions = positions,
                                .uvs = uvs,
                                .uvs1 = swapped,
                                .triangles = triangles},
                       .solid = solid_at(SHAPE_MESH, vec3(0, 0, 0), 1),
                       .material = {.color = {1, 1, 1}, .emission = {2, 2, 2}, .physical = true, .ior = 1.5},
                       .maps = {.alpha = 1, .alpha_cutoff = 0.5, .normal_scale = 1, .occlusion_strength = 0.5}};
    square->solid.mesh = &square->mesh;
    square->material.maps = &square->maps;
}

// Red is u, green is v, blue is 0.2 and alpha is 1.
static uint32_t ramps(int x, int y) {
    return (uint32_t)x | (uint32_t)(255 - y) << 8 | 0xff330000;
}

static const Texture *painted(Square *square, uint32_t (*paint)(int x, int y)) {
    Image image;
    assert_true(image_create(&image, 256, 256, PIXELS_RGBA8, &(Report){0}));
    for (int k = 0; k < 4 * 256 * 256; k++)
        image.pixels[k] = (uint8_t)(paint(k / 4 % 256, k / 1024) >> 8 * (k % 4));
    const Texture *texture = texture_create(&square->arena, &image, false, &(Report){0});
    image_free(&image);
    return texture;
}

// Seen along -z at (x, y), by rays of some width.
static Surface look_at(Square *square, double x, double y, double width, SurfaceDetail detail) {
    Scene scene = empty_scene(5);
    scene.solid_count = 1;
    scene.solids = &square->solid;
    scene.materials = &square->material;
    World world = {0};
    assert_true(world_build(&world, &scene, 1, NULL, &(Report){0}));
    RayCones cones = {{splat3(float3(affine_point(&world.from_world, vec3(x, y, 1)))), splat3((Float3){0, 0, -1})},
                      splat((float)(width / world.unit)),
                      splat(0)};
    Hits hits = nearest_hits(&world, cones.rays, no_limit(less(splat(0.5f), lane_numbers())), NULL);
    assert_int_equal(count_lanes(did_hit(hits)), LANES - 1);
    Surface surface;
    surface_at(&world, &cones, hits, detail, &surface);
    world_free(&world);
    return surface;
}

static void each_map_multiplies_its_term_by_its_own_coordinates(void **state) {
    (void)state;
    Square square;
    start_square(&square);
    const Texture *picture = painted(&square, ramps);
    TextureMap *maps = square.maps.maps;
    square.material.roughness = square.material.metallic = square.material.transmit = 0.5;
    square.maps.alpha_mode = ALPHA_BLEND;
    maps[MAP_COLOR] = maps[MAP_EMISSION] = maps[MAP_OCCLUSION] = (TextureMap){.texture = picture};
    maps[MAP_ROUGHNESS] = (TextureMap){.texture = picture, .channel = 1};
    maps[MAP_METALLIC] = (TextureMap){.texture = picture, .channel = 1, .uv_set = 1};
    maps[MAP_ALPHA] = (TextureMap){.texture = picture, .channel = 2};
    maps[MAP_TRANSMIT] = (TextureMap){picture, 1, .wrap_v = WRAP_MIRROR, .transformed = true,
                                      .transform = {{1, 0, 0}, {0.5f, 0.25f, 1}}};
    square.mesh.colors = (const float[][4]){{1, 1, 0, 0}, {1, 1, 1, 1}, {1, 1, 1, 1}, {1, 1, 0, 0}};
    uint64_t seed = 3;
    for (int round = 0; round < 20; round++) {
        double x = random_between(&seed, 0.1, 0.9), y = random_between(&seed, 0.1, 0.9);
        Surface surface = look_at(&square, x, y, 0.01, round % 2 ? SURFACE_FULL : SURFACE_GEOMETRY);
        assert_near(surface.terms[TERM_ALPHA][1], 0.2 * x, 0.001);
        assert_near(surface.terms[TERM_ROUGHNESS][1], y / 2, 0.003);
        assert_near(surface.terms[TERM_TRANSMIT][1], (1 - x / 2 - y / 4) / 2, 0.003);
        if (round % 2 == 0)
            continue;
        assert_near(surface.color.x[1], x, 0.005);
        assert_near(surface.color.z[1], 0.2 * x, 0.001);
        assert_near(surface.terms[TERM_METALLIC][1], x / 2, 0.003);
        assert_near(surface.terms[TERM_OCCLUSION][1], 0.5 + x / 2, 0.003);
        assert_near(surface.terms[TERM_EMISSION + 1][1], 2 * y, 0.01);
    }
    arena_free(&square.arena);
}

static uint32_t leaning_right_and_up(int x, int y) {
    return x < 128 || y % 2 ? 0xffe5bda4 : 0xffe5425b; // (0.28, 0.48, 0.8), and on the right its opposite by turns
}

static void a_normal_map_leans_the_same_way_with_or_without_tangents(void **state) {
    (void)state;
    static const float tangents[][4] = {{1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}};
    Square square;
    start_square(&square);
    square.maps.maps[MAP_NORMAL].texture = painted(&square, leaning_right_and_up);
    for (int round = 0; round < 8; round++) {
        double mirror = round & 1 ? -1 : 1, turned = round & 2 ? -1 : 1;
        square.solid.to_world.x.x = mirror;
        square.solid.to_world.z.z = turned;
        square.mesh.tangents = round & 4 ? tangents : NULL;
        Surface surface = look_at(&square, 0.25 * mirror, 0.6, 0.02, SURFACE_FULL);
        assert_near(surface.normal.x[1], 0.294 * mirror * turned, 0.005);
        assert_near(surface.normal.y[1], 0.495 * turned, 0.005);
        assert_near(surface.smooth.z[1], 1, 1e-6);
        // Slopes that cancel within the footprint come back as roughness.
        Surface ridged = look_at(&square, 0.75 * mirror, 0.6, 0.02, SURFACE_FULL);
        assert_near(ridged.normal.z[1], 1, 0.001);
        assert_true(ridged.terms[TERM_ROUGHNESS][1] > 0.6);
    }
    arena_free(&square.arena);
}

static uint32_t thin_bars(int x, int y) {
    (void)y;
    return x % 8 < 2 ? 0xff0000ff : 0x4c00ff00; // red, between green with an alpha of 0.3
}

static void a_cut_out_keeps_its_coverage_at_any_distance(void **state) {
    (void)state;
    Square square;
    start_square(&square);
    square.maps.maps[MAP_COLOR].texture = painted(&square, thin_bars);
    assert_false(material_is_translucent(&square.material));
    square.maps.alpha_mode = ALPHA_MASK;
    square.maps.alpha_cutoff = 0.65;
    assert_true(material_maps_finish(&square.maps, &square.arena, &(Report){0}));
    assert_true(material_is_translucent(&square.material));
    for (int doublings = 0; doublings < 9; doublings++) {
        double sum = 0;
        int partial = 0;
        for (int k = 0; k < 64; k++) {
            float alpha = look_at(&square, 0.5 + (k + 0.5) / 2048, 0.5, ldexp(0.2 / 256, doublings), SURFACE_FULL)
                              .terms[TERM_ALPHA][1];
            sum += alpha;
            partial += alpha > 0.05 && alpha < 0.95;
        }
        assert_near(sum / 64, 0.25, 0.025);
        assert_true(partial >= 2);
    }
    square.maps.maps[MAP_COLOR].texture = painted(&square, ramps);
    assert_false(material_is_translucent(&square.material));
    arena_free(&square.arena);
}

static void nearest_texels_are_squares(void **state) {
    (void)state;
    Square square;
    start_square(&square);
    square.maps.maps[MAP_COLOR] = (TextureMap){.texture = painted(&square, thin_bars), .nearest = true};
    assert_near(look_at(&square, 9.9 / 256, 0.5, 1e-4, SURFACE_FULL).color.x[1], 1, 1e-5);
    assert_near(look_at(&square, 10.1 / 256, 0.5, 1e-4, SURFACE_FULL).color.y[1], 1, 1e-5);
    arena_free(&square.arena);
}

int main(void) {
#if LANES > 4
    if (!(LANES == 8 ? __builtin_cpu_supports("avx2") : __builtin_cpu_supports("avx512vl")))
        return SKIPPED;
#endif
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lookups_are_trilinear_in_linear_light),
        cmocka_unit_test(each_map_multiplies_its_term_by_its_own_coordinates),
        cmocka_unit_test(a_normal_map_leans_the_same_way_with_or_without_tangents),
        cmocka_unit_test(a_cut_out_keeps_its_coverage_at_any_distance),
        cmocka_unit_test(nearest_texels_are_squares),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
