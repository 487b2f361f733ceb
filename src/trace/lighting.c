#include "trace/lighting.h"

// A third of the darkest 8-bit level of sRGB.
static const double FAINTEST_LIGHT = 1e-4;

static double brightest(Vec3 color) {
    return fmax(fabs(color.x), fmax(fabs(color.y), fabs(color.z)));
}

static Float3 direction_in(const World *world, Vec3 direction) {
    return float3(vec_normalize(affine_vector(&world->from_world, direction)));
}

static Lamp lamp_of(const World *world, const Light *light) {
    Lamp lamp = {.kind = light->kind, .shadows = light->shadows, .color = float3(light->color)};
    lamp.direction = direction_in(world, light->direction);
    lamp.position = float3(affine_point(&world->from_world, light->position));
    lamp.falloff = light->inverse_square ? (float)(1 / (world->unit * world->unit)) : 0;
    lamp.radius = (float)(light->radius / world->unit);
    if (light->kind == LIGHT_DIRECTIONAL)
        lamp.radius = (float)sin(radians(clamp(light->spread, 0, 179)) / 2);
    if (light->kind == LIGHT_SPOT) {
        double outer = radians(clamp(light->angle, 0, 360)) / 2, inner = outer * (1 - clamp(light->softness, 0, 1));
        lamp.cone_edge = (float)cos(outer);
        lamp.cone_sharpness = (float)(1 / fmax(cos(inner) - cos(outer), 1e-9));
    }
    if (light->kind == LIGHT_AREA) {
        lamp.width = float3(affine_vector(&world->from_world, light->width));
        lamp.height = float3(affine_vector(&world->from_world, light->height));
        lamp.radius = (float)((vec_length(light->width) + vec_length(light->height)) / 2 / world->unit);
    }
    lamp.soft = lamp.radius > 0;
    return lamp;
}

static Finish finish_of(const Material *material) {
    return (Finish){
        .terms = {[TERM_AMBIENT] = (float)material->ambient,
                  [TERM_DIFFUSE] = (float)material->diffuse,
                  [TERM_SPECULAR] = (float)material->specular,
                  [TERM_SHININESS] = (float)material->shininess,
                  // c^n <= exp(n (c - 1)), so below this the highlight is under exp(-14), a millionth.
                  [TERM_HIGHLIGHT_EDGE] = material->specular == 0 ? 2 : larger(0, 1 - 14 / (float)material->shininess),
                  [TERM_TINT] = (float)material->tint,
                  [TERM_REFLECT] = (float)material->reflect,
                  [TERM_TRANSMIT] = (float)material->transmit,
                  [TERM_IOR] = (float)material->ior,
                  [TERM_FRESNEL] = material->fresnel,
                  [TERM_EMISSION] = (float)material->emission.x,
                  (float)material->emission.y,
                  (float)material->emission.z},
        .color = float3(material->color),
        .pattern_color = float3(material->pattern.color),
        .pattern = material->pattern.kind,
        .bump = material->bump.kind,
        .pattern_count = (float)material->pattern.count,
        .pattern_size = (float)material->pattern.size,
        .bump_strength = (float)material->bump.strength,
        .bump_size = (float)material->bump.size,
        .pattern_image = material->pattern.image,
        .bump_image = material->bump.image,
    };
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

static bool is_bare(const World *world) {
    bool bare = !world->others.count && world->rounds.count <= HANDFUL && !world->fancy && !world->indirect &&
                !(world->occlusion_distance > 0) && world->sky.kind != BACKGROUND_IMAGE;
    for (size_t k = 0; bare && k < world->finishes.count; k++)
        bare = !world->finishes.items[k].pattern && !world->finishes.items[k].bump;
    for (size_t k = 0; bare && k < world->lamps.count; k++)
        bare = !(world->lamps.items[k].soft && world->lamps.items[k].shadows);
    return bare;
}

bool world_set_lighting(World *world, const Scene *scene, Report *report) {
    if (!list_resize(&world->finishes, scene->material_count, report) ||
        !list_reserve(&world->lamps, scene->light_count, report))
        return false;
    double brightness = fmax(1, fmax(brightest(scene->background.top), brightest(scene->background.bottom)));
    Vec3 ambient = {0, 0, 0};
    world->lamps.count = 0;
    for (size_t k = 0; k < scene->light_count; k++) {
        const Light *light = &scene->lights[k];
        if (light->kind == LIGHT_AMBIENT)
            ambient = vec_add(ambient, light->color);
        else if (brightest(light->color) > 0)
            world->lamps.items[world->lamps.count++] = lamp_of(world, light);
    }
    world->fancy = world->has_glass = world->has_patterns = false;
    for (size_t k = 0; k < scene->material_count; k++) {
        const Material *material = &scene->materials[k];
        double glow = brightest(material->emission);
        world->finishes.items[k] = finish_of(material);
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
    world->least_weight = (float)(FAINTEST_LIGHT / brightness / exp2(fmax(0, settings->exposure)));
    world->depth = settings->depth;
    world->indirect = settings->indirect;
    world->bare = is_bare(world);
    return true;
}
