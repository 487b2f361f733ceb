#include "trace/world/lighting.h"

#include <stdlib.h>

// A third of the darkest 8-bit level of sRGB.
static const double FAINTEST_LIGHT = 1e-4;

// A reflection within a reflection is not missed if it is weaker than this part of the light that it lies over.
static const double MASKED_PART = 0.04;

// From this sine of its angular radius on, a light's penumbras are wide enough to share between pixels.
static const float WIDE_LIGHT = 0.02f;

// Among so few spheres, nearly every penumbra has a closed form.
enum { CLOSED_FORM_SPHERES = 8 };

// What the materials have between them.
typedef struct {
    bool physical, maps, glossy, frosted, glass;
    double reflect, glow; // the most of each
} Looks;

static WorldLight compile_light(const World *world, const Light *light) {
    WorldLight compiled = {.kind = light->kind,
                           .shadows = light->shadows,
                           .gleams = true,
                           .slenderness = 1,
                           .color = float3(light->color)};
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
        double width = vec_length(light->width), height = vec_length(light->height);
        compiled.radius = (float)((width + height) / 2 / world->unit);
        // A rectangle's penumbra ends in corners, so it bears less smoothing than a disc's of its width.
        compiled.slenderness = (float)(0.4 * fmin(width, height) / fmax(width + height, 1e-300));
    }
    compiled.soft = compiled.radius > 0;
    return compiled;
}

static bool is_simple(const World *world) {
    bool simple = !world->has_fades && !(world->flags & INSTANCE_SHADOW_ONLY) && !world->has_soft_light &&
                  world->sky.kind != BACKGROUND_IMAGE;
    for (size_t k = 0; simple && k < world->lights.count; k++)
        simple = !(world->lights.items[k].soft && world->lights.items[k].shadows);
    return simple;
}

static Looks set_materials(World *world, const Scene *scene) {
    Looks looks = {0};
    world->fancy = world->has_patterns = false;
    world->all_simple = true;
    for (size_t k = 0; k < scene->material_count; k++) {
        const Material *material = &scene->materials[k];
        double glow = brightest(material->emission), reflect = material->physical ? 0 : material->reflect;
        bool rough = material->physical && material->roughness >= MIRROR_ROUGHNESS;
        if (material->physical && !rough)
            reflect = fmax(material->metallic, 0.1);
        world->materials.items[k] = compile_material(material);
        world->all_simple &= world->materials.items[k].simple;
        world->has_patterns |=
            material->pattern.kind != PATTERN_NONE || (material->maps && material->maps->maps[MAP_COLOR].texture);
        world->fancy |=
            material->physical || material->maps || material->fresnel || glow > 0 || material_is_translucent(material);
        looks.maps |= material->maps != NULL;
        looks.physical |= material->physical;
        looks.glossy |= rough;
        looks.frosted |= rough && material->transmit > 0;
        looks.glass |= material_is_translucent(material);
        reflect = material->fresnel && reflect < 0.1 ? 0.1 : reflect;
        looks.reflect = reflect > looks.reflect ? reflect : looks.reflect;
        looks.glow = glow > looks.glow ? glow : looks.glow;
    }
    return looks;
}

static bool set_lights(World *world, const Scene *scene, Report *report) {
    Vec3 ambient = {0, 0, 0};
    world->lights.count = 0;
    // Never empty, so that loops may point past its end.
    if (!list_reserve(&world->lights, scene->light_count + 1, report))
        return false;
    for (size_t k = 0; k < scene->light_count; k++) {
        const Light *light = &scene->lights[k];
        if (light->kind == LIGHT_AMBIENT)
            ambient = vec_add(ambient, light->color);
        else if (light->kind != LIGHT_ENVIRONMENT && brightest(light->color) > 0)
            world->lights.items[world->lights.count++] = compile_light(world, light);
    }
    world->ambient = float3(ambient);
    return true;
}

static bool any_fades(const World *world) {
    bool fades = false;
    for (size_t k = 0; world->flags & INSTANCE_TRANSLUCENT && k < world->instances.count && !fades; k++)
        fades = world->instances.items[k].kind != PRIMITIVE_NONE && world->instances.items[k].group;
    return fades;
}

static bool shadows_have_closed_forms(const World *world, const WorldLight *light) {
    int spheres = 0;
    for (size_t k = 0; k < world->proxies.count; k++) {
        const Proxy *proxy = &world->proxies.items[k];
        spheres += proxy->opaque_sphere ? 1 : (proxy->flat ? 0 : CLOSED_FORM_SPHERES + 1);
    }
    return spheres <= CLOSED_FORM_SPHERES && light->kind != LIGHT_AREA;
}

// The G-buffer is of one moment, which serves for the faint shade of an open shutter, but not for shadows.
static void choose_shared_signals(World *world, const Scene *scene, Looks looks) {
    unsigned signals = (world->occlusion_distance > 0) << SIGNAL_OCCLUSION |
                       world->surroundings.shadows << SIGNAL_ENVIRONMENT | (world->indirect > 0) << SIGNAL_BOUNCE |
                       (looks.glossy && world->depth) << SIGNAL_GLOSSY |
                       (looks.frosted && world->depth) << SIGNAL_FROSTED;
    bool still = !(scene->camera.shutter > 0) || scene->settings.samples == 1;
    int next = SIGNAL_SHADOW;
    for (WorldLight *light = world->lights.items; light < world->lights.items + world->lights.count; light++) {
        // The world's origin is near what is in view.
        light->wide =
            light->radius > WIDE_LIGHT * (light->kind == LIGHT_DIRECTIONAL ? 1 : vec_length(widen(light->position)));
        if (light->wide && light->shadows && still && !world->converges && next < SIGNAL_COUNT &&
            !shadows_have_closed_forms(world, light)) {
            light->signal = next++;
            signals |= 1u << light->signal;
        }
    }
    world->shared_signals = world->converges ? 0 : signals;
    world->shared_layers =
        looks.glass || world->has_fades || looks.reflect > 0.3 ? SHARED_LAYERS_MAX : 1 + (looks.reflect > 0);
}

static bool needs_proxies(const World *world) {
    bool needs = world->occlusion_distance > 0 || world->surroundings.shadows;
    for (size_t k = 0; k < world->lights.count; k++)
        needs |= world->lights.items[k].soft && world->lights.items[k].shadows;
    return needs;
}

bool world_set_lighting(World *world, const Scene *scene, Pool *pool, Report *report) {
    static const float RAY_BUDGETS[] = {[QUALITY_DRAFT] = 0.25f, [QUALITY_GOOD] = 1, [QUALITY_BEST] = 4};
    static const Material MATTE_WHITE = {.color = {1, 1, 1}, .ambient = 1, .diffuse = 1, .ior = 1};
    const RenderSettings *settings = &scene->settings;
    if (!list_resize(&world->materials, scene->material_count, report))
        return false;
    Looks looks = set_materials(world, scene);
    if (!set_lights(world, scene, report) || !world_set_surroundings(world, scene, looks.physical, pool, report))
        return false;
    double brightness =
        fmax(fmax(1, looks.glow), fmax(brightest(scene->background.top), brightest(scene->background.bottom)));
    bool occludes = settings->occlusion && brightest(widen(world->ambient)) > 0;
    world->matte_white = compile_material(&MATTE_WHITE);
    world->occlusion_distance = occludes ? (float)(settings->occlusion_distance / world->unit) : 0;
    world->gain = (float)exp2(clamp(settings->exposure, -100, 100));
    world->min_weight = (float)(FAINTEST_LIGHT / brightness / fmax(1, world->gain));
    world->min_deep_weight = world->min_weight * (settings->samples ? 1 : 32);
    world->masking =
        settings->samples ? 0 : (float)(MASKED_PART / RAY_BUDGETS[settings->quality] / fmax(1, brightness / 4));
    world->ray_budget = RAY_BUDGETS[settings->quality];
    world->converges = settings->samples > 1;
    world->depth = settings->depth;
    world->indirect = settings->indirect;
    world->has_fades = any_fades(world);
    world->has_soft_light =
        world->occlusion_distance > 0 || world->indirect || world->surroundings.count || looks.physical || looks.maps;
    world->simple = is_simple(world);
    world->proxies.count = 0;
    if (needs_proxies(world) && !proxies_build(world, report))
        return false;
    choose_shared_signals(world, scene, looks);
    return true;
}

void world_free_lighting(World *world) {
    free(world->materials.items);
    free(world->lights.items);
    free(world->surroundings.items);
    environment_cache_free(&world->surroundings.maps);
    proxies_free(&world->proxies);
}
