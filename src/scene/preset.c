// Each preset is a gradient from the horizon up, with clouds, a sun or soft boxes on it, over a matte ground that it
// lights. All edges are soft, so that a small panorama serves as a backdrop too.
#include "scene/preset.h"

enum { WIDTH = 512, HEIGHT = 256, BOXES_MAX = 5, CLOUD_OCTAVES = 4 };

// Angles are in degrees. An azimuth is an orbit's: 0 is toward +z, where a camera starts, and 90 toward +x.
typedef struct {
    double azimuth, elevation, width, height;
    Vec3 radiance;
} SoftBox;

typedef struct {
    Vec3 horizon, low, zenith; // `low` is the sky's colour just above the horizon's haze
    Vec3 albedo;               // of the ground
    double haze;               // the sine of the angle below the horizon over which the ground fades in
    struct {
        double azimuth, elevation, radius;
        Vec3 light;      // what a white surface that faces it shows
        Vec3 glow, band; // the sky's extra radiance round it, and along the horizon on its side
    } sun;
    struct {
        double cover, softness, stretch; // `stretch` draws them out along x
        Vec3 thin, thick, lit;           // `lit` is added on the sun's side
    } clouds;
    SoftBox boxes[BOXES_MAX];
} Recipe;

// clang-format off
static const Recipe RECIPES[PRESET_COUNT] = {
    [PRESET_STUDIO] = {
        .horizon = {0.2, 0.203, 0.21}, .low = {0.11, 0.113, 0.12}, .zenith = {0.07, 0.072, 0.078},
        .albedo = {0.32, 0.32, 0.32}, .haze = 0.3,
        .boxes = {{-40, 50, 30, 26, {10.2, 10, 9.7}},   // key
                  {62, 34, 40, 26, {1.9, 1.97, 2.08}},  // fill
                  {150, 42, 14, 38, {4.2, 4.3, 4.5}},   // rim
                  {-122, 40, 12, 34, {3, 3, 3}},        // kicker
                  {140, 80, 36, 24, {1.1, 1.1, 1.1}}}}, // top
    [PRESET_SUNNY] = {
        .horizon = {0.56, 0.65, 0.74}, .low = {0.2, 0.36, 0.66}, .zenith = {0.04, 0.12, 0.32},
        .albedo = {0.27, 0.25, 0.2}, .haze = 0.05,
        .sun = {-45, 48, 1.3, {0.7, 0.61, 0.45}, {0.62, 0.7, 0.68}, {0.1, 0.08, 0.05}},
        .clouds = {0.33, 0.22, 1.3, {0.74, 0.77, 0.82}, {0.66, 0.68, 0.73}, {0.2, 0.17, 0.12}}},
    [PRESET_OVERCAST] = {
        .horizon = {0.52, 0.54, 0.57}, .low = {0.58, 0.6, 0.64}, .zenith = {0.92, 0.93, 0.96},
        .albedo = {0.21, 0.205, 0.185}, .haze = 0.08,
        .sun = {-45, 55, 0, {0, 0, 0}, {0.5, 0.48, 0.44}, {0.05, 0.05, 0.04}},
        .clouds = {0.52, 0.5, 1.2, {0.66, 0.68, 0.72}, {0.48, 0.51, 0.56}, {0.36, 0.35, 0.32}}},
    [PRESET_SUNSET] = {
        .horizon = {0.62, 0.36, 0.27}, .low = {0.33, 0.27, 0.42}, .zenith = {0.08, 0.16, 0.32},
        .albedo = {0.25, 0.26, 0.18}, .haze = 0.05,
        .sun = {-80, 12, 1.5, {0.56, 0.38, 0.17}, {1.1, 0.62, 0.24}, {0.55, 0.24, 0.02}},
        .clouds = {0.38, 0.3, 2.5, {0.72, 0.38, 0.33}, {0.3, 0.2, 0.28}, {0.6, 0.28, 0.04}}},
};
// clang-format on

// A light's axes. Those across are scaled so that its edges lie at 1 on the plane that touches the unit sphere.
typedef struct {
    Vec3 toward, across, up;
} Frame;

typedef struct {
    const Recipe *recipe;
    Frame boxes[BOXES_MAX];
    Vec3 sun;
    double sun_edge; // 1 less the cosine of its radius
    double sines[WIDTH], cosines[WIDTH];
} Painter;

static Vec3 direction_at(double azimuth, double elevation) {
    double ring = cos(radians(elevation));
    return vec3(ring * sin(radians(azimuth)), sin(radians(elevation)), ring * cos(radians(azimuth)));
}

static Frame frame_of(const SoftBox *box) {
    Vec3 toward = direction_at(box->azimuth, box->elevation), across = direction_at(box->azimuth + 90, 0);
    return (Frame){toward, vec_scale(across, 1 / tan(radians(box->width) / 2)),
                   vec_scale(vec_cross(toward, across), 1 / tan(radians(box->height) / 2))};
}

static double smooth(double part) {
    part = part < 0 ? 0 : (part > 1 ? 1 : part);
    return part * part * (3 - 2 * part);
}

static Vec3 add_scaled(Vec3 color, Vec3 more, double weight) {
    return vec_add(color, vec_scale(more, weight));
}

// Brighter in the middle, as a lamp behind cloth is.
static double box_share(const Frame *frame, Vec3 direction) {
    double depth = vec_dot(direction, frame->toward);
    if (depth < 0.8)
        return 0;
    double x = fabs(vec_dot(direction, frame->across)) / depth, y = fabs(vec_dot(direction, frame->up)) / depth;
    return smooth((1.08 - x) / 0.16) * smooth((1.08 - y) / 0.16) * (1 - 0.18 * (x * x + y * y));
}

static double lattice_value(uint32_t x, uint32_t y) {
    uint32_t bits = x * 0x9e3779b1U ^ y * 0x85ebca77U;
    return (double)((bits ^ bits >> 15) * 0x846ca68bU >> 8) * 0x1p-24 - 0.5;
}

// Of coordinates that are not negative.
static double value_noise(double x, double y) {
    uint32_t column = (uint32_t)x, row = (uint32_t)y;
    double right = smooth(x - column), down = smooth(y - row);
    double upper = lattice_value(column, row) * (1 - right) + lattice_value(column + 1, row) * right;
    double lower = lattice_value(column, row + 1) * (1 - right) + lattice_value(column + 1, row + 1) * right;
    return upper + (lower - upper) * down;
}

// Clouds lie on a layer overhead that curves down to the horizon. Detail finer than a texel is left out.
static double cloud_depth(const Recipe *recipe, Vec3 direction) {
    double distance = 1 / (direction.y + 0.22), texel = 2 * distance * distance * (M_PI / HEIGHT);
    double x = 2 * direction.x * distance / recipe->clouds.stretch, y = 2 * direction.z * distance;
    double sum = 0.5, weight = 0.62;
    for (int octave = 0; octave < CLOUD_OCTAVES && texel < 0.7; octave++) {
        sum += weight * smooth((0.7 - texel) / 0.4) * value_noise(x + 517.3, y + 211.7);
        double turned = 1.7 * x + 1.3 * y;
        y = 1.7 * y - 1.3 * x;
        x = turned;
        texel *= 2.14;
        weight *= 0.52;
    }
    return (sum - (1 - recipe->clouds.cover)) / recipe->clouds.softness + 0.25;
}

// Without the sun's disc. `gradient` and `haze`, from 1 at the horizon to 0, depend on the elevation alone.
static Vec3 sky_color(const Painter *painter, Vec3 direction, Vec3 gradient, double haze) {
    const Recipe *recipe = painter->recipe;
    double away = 1 - vec_dot(direction, painter->sun), sunward = 1 - away / 2;
    sunward *= sunward;
    Vec3 color = add_scaled(gradient, recipe->sun.band, sunward * sqrt(haze));
    if (recipe->clouds.cover > 0 && direction.y > 0) {
        double depth = cloud_depth(recipe, direction);
        Vec3 cloud = vec_lerp(recipe->clouds.thin, recipe->clouds.thick, smooth(depth * 0.7));
        cloud = add_scaled(cloud, recipe->clouds.lit, sunward * sunward);
        color = vec_lerp(color, cloud, 0.9 * smooth(depth) * smooth(direction.y * 7));
    }
    // The glare next to the disc is brighter than white, which hides the disc's texels.
    double glare = painter->sun_edge / (away + painter->sun_edge + 1e-9);
    color = add_scaled(color, recipe->sun.glow, 0.35 / (1 + 14 * away) + 7 * glare * sqrt(glare));
    for (int k = 0; k < BOXES_MAX && recipe->boxes[k].width > 0; k++)
        color = add_scaled(color, recipe->boxes[k].radiance, box_share(&painter->boxes[k], direction));
    return color;
}

// It fades out over the outer half of its radius and as far again. The radiance is the light over the solid angle.
static Vec3 sun_color(const Painter *painter, Vec3 direction) {
    double away = 1 - vec_dot(direction, painter->sun), edge = painter->sun_edge;
    if (!(away < 1.5 * edge))
        return vec3(0, 0, 0);
    return vec_scale(painter->recipe->sun.light, smooth(1.5 - away / edge) / (2 * edge));
}

static void put(Image *image, int x, int y, Vec3 color) {
    float *pixel = (float *)image_row(image, y) + 4 * (size_t)x;
    pixel[0] = (float)color.x;
    pixel[1] = (float)color.y;
    pixel[2] = (float)color.z;
    pixel[3] = 1;
}

// Gives what a white floor would show.
static Vec3 paint_sky(const Painter *painter, Image *image) {
    const Recipe *recipe = painter->recipe;
    Vec3 floor = {0, 0, 0};
    for (int y = 0; y < HEIGHT / 2; y++) {
        double polar = M_PI * (y + 0.5) / HEIGHT, height = cos(polar), ring = sin(polar), haze = exp(-9 * height);
        Vec3 gradient = vec_lerp(recipe->zenith, recipe->low, (1 - height) * (1 - height));
        gradient = vec_lerp(gradient, recipe->horizon, haze);
        for (int x = 0; x < WIDTH; x++) {
            Vec3 direction = {ring * painter->sines[x], height, -ring * painter->cosines[x]};
            Vec3 color = vec_add(sky_color(painter, direction, gradient, haze), sun_color(painter, direction));
            floor = add_scaled(floor, color, height * ring * (2 * M_PI / (WIDTH * HEIGHT)));
            put(image, x, y, color);
        }
    }
    return floor;
}

// Far ground takes the colour of the sky above it.
static void paint_ground(const Recipe *recipe, Vec3 floor, Image *image) {
    Vec3 ground = {floor.x * recipe->albedo.x, floor.y * recipe->albedo.y, floor.z * recipe->albedo.z};
    const float(*horizon)[4] = (const float(*)[4])image_row(image, HEIGHT / 2 - 1);
    for (int y = HEIGHT / 2; y < HEIGHT; y++) {
        double depth = -cos(M_PI * (y + 0.5) / HEIGHT), part = depth / recipe->haze;
        double clear = 1 - (1 - smooth(depth)) / (1 + part * sqrt(part));
        for (int x = 0; x < WIDTH; x++)
            put(image, x, y, vec_lerp(vec3(horizon[x][0], horizon[x][1], horizon[x][2]), ground, clear));
    }
}

const Texture *preset_panorama(Arena *arena, EnvironmentPreset preset, Report *report) {
    const Recipe *recipe = &RECIPES[preset];
    Painter painter = {.recipe = recipe,
                       .sun = direction_at(recipe->sun.azimuth, recipe->sun.elevation),
                       .sun_edge = 1 - cos(radians(recipe->sun.radius))};
    for (int k = 0; k < BOXES_MAX && recipe->boxes[k].width > 0; k++)
        painter.boxes[k] = frame_of(&recipe->boxes[k]);
    for (int x = 0; x < WIDTH; x++) {
        painter.sines[x] = sin(2 * M_PI * ((x + 0.5) / WIDTH - 0.5));
        painter.cosines[x] = cos(2 * M_PI * ((x + 0.5) / WIDTH - 0.5));
    }
    Image image;
    if (!image_create(&image, WIDTH, HEIGHT, PIXELS_FLOAT, report))
        return NULL;
    paint_ground(recipe, paint_sky(&painter, &image), &image);
    const Texture *texture = texture_create(arena, &image, false, report);
    image_free(&image);
    return texture;
}
