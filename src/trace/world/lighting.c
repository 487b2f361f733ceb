#include "trace/world/lighting.h"

// A third of the darkest 8-bit level of sRGB.
static const double FAINTEST_LIGHT = 1e-4;

static double brightest(Vec3 color) {
    return fmax(fabs(color.x), fmax(fabs(color.y), fabs(color.z)));
}

static Float3 direction_in(const World *world, Vec3 direction) {
    return float3(vec_normalize(affine_vector(&world->from_world, direction)));
}

static WorldLight compile_light(const World *world, const Light *light) {
    WorldLight compiled = {.kind = light->kind, .shadows = light->shadows, .color = float3(light->color)};
    compiled.direction = direction_in(world, light->direction);
    compiled.position = float3(affine_point(&world->from_world, light->position));
    compiled.falloff = light->inverse_square ? (float)(1 / (world->unit * world->unit)) : 0;
    compiled.radius = (float)(light->radius / world->unit);
    if (light->kind == LIGHT_DIRECTIONAL)
        compiled.radius = (float)sin(radians(clamp(light->spread, 0, 179)) / 2);
    if (light->kind == LIGHT_SPOT) {
        double outer = radians(clamp(light->angle, 0, 360)) / 2, inner = outer * (1 - clamp(light->softness, 0, 1));
        compiled.cone_edge = (float)cos(outer);
        compiled.cone_sharpness = (float)(1 / fmax(cos(inner) - cos(outer), 1e-9));
    }
    if (light->kind == LIGHT_AREA) {
        compiled.width = float3(affine_vector(&world->from_world, light->width));
        compiled.height = float3(affine_vector(&world->from_world, light->height));
        compiled.radius = (float)((vec_length(light->width) + vec_length(light->height)) / 2 / world->unit);
    }
    compiled.soft = compiled.radius > 0;
    return compiled;
}

static Sky sky_of(const World *world, const Background *background, const Camera *camera) {
    Vec3 up = vec_length(background->up) > 0 ? background->up : vec3(0, 1, 0);
    Vec3 south = vec_normalize(fabs(up.x) < 0.9 ? vec_cross(vec3(1, 0, 0), up) : vec_cross(vec3(0, -1, 0), up));
    Sky sky = {.kind = background->kind, .plain = true, .image = background->image};
    sky.east = direction_in(world, vec_cross(up, south));
    sky.up = direction_in(world, up);
    sky.south = direction_in(world, south);
    if (background->kind == BACKGROUND_GRADIENT) {
        Vec3 rise = vec_scale(vec_sub(background->top, background->bottom), 0.5);
        sky.middle = float3(vec_add(background->bottom, rise));
        sky.rise = float3(rise);
        // Kept from growing so narrow, under a long lens or toward a pole, that mirrors would show a hard line.
        double half_view = radians(camera->orthographic ? 40 : camera->fov) / 2, climb = vec_dot(camera->forward, up);
        sky.band_middle = (float)(climb * cos(half_view));
        sky.band_scale = (float)(1 / fmax(sqrt(fmax(0, 1 - climb * climb)) * sin(half_view), 0.15));
        sky.plain = brightest(rise) == 0;
    }
    sky.plain &= background->kind != BACKGROUND_IMAGE;
    return sky;
}

static bool is_simple(const World *world) {
    bool simple = !world->others.count && world->spheres.count <= HANDFUL && !world->fancy && !world->indirect &&
                  !(world->occlusion_distance > 0) && world->sky.kind != BACKGROUND_IMAGE;
    for (size_t k = 0; simple && k < world->materials.count; k++)
        simple = !world->materials.items[k].pattern && !world->materials.items[k].bump;
    for (size_t k = 0; simple && k < world->lights.count; k++)
        simple = !(world->lights.items[k].soft && world->lights.items[k].shadows);
    return simple;
}

bool world_set_lighting(World *world, const Scene *scene, Report *report) {
    if (!list_resize(&world->materials, scene->material_count, report) ||
        !list_reserve(&world->lights, scene->light_count, report))
        return false;
    double brightness = fmax(1, fmax(brightest(scene->background.top), brightest(scene->background.bottom)));
    Vec3 ambient = {0, 0, 0};
    world->lights.count = 0;
    for (size_t k = 0; k < scene->light_count; k++) {
        const Light *light = &scene->lights[k];
        if (light->kind == LIGHT_AMBIENT)
            ambient = vec_add(ambient, light->color);
        else if (brightest(light->color) > 0)
            world->lights.items[world->lights.count++] = compile_light(world, light);
    }
    world->fancy = world->has_glass = world->has_patterns = false;
    for (size_t k = 0; k < scene->material_count; k++) {
        const Material *material = &scene->materials[k];
        double glow = brightest(material->emission);
        world->materials.items[k] = compile_material(material);
        world->has_patterns |= material->pattern.kind != PATTERN_NONE;
        world->has_glass |= material->transmit > 0;
        world->fancy |= material->transmit > 0 || material->fresnel || glow > 0;
        brightness = glow > brightness ? glow : brightness;
    }
    const RenderSettings *settings = &scene->settings;
    world->ambient = float3(ambient);
    world->sky = sky_of(world, &scene->background, &scene->camera);
    world->occlusion_distance =
        settings->occlusion && brightest(ambient) > 0 ? (float)(settings->occlusion_distance / world->unit) : 0;
    world->min_weight = (float)(FAINTEST_LIGHT / brightness / exp2(fmax(0, settings->exposure)));
    world->depth = settings->depth;
    world->indirect = settings->indirect;
    world->simple = is_simple(world);
    return true;
}
