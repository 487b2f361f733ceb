// The background and the environment lights, as the kernel sees them.
#include "scene/texture.h"
#include "trace/world/lighting.h"

static SkyAxes axes_of(const World *world, const Background *background, double degrees) {
    Vec3 up = vec_length(background->up) > 0 ? background->up : vec3(0, 1, 0);
    Vec3 south = vec_normalize(fabs(up.x) < 0.9 ? vec_cross(vec3(1, 0, 0), up) : vec_cross(vec3(0, -1, 0), up));
    double angle = radians(fmod(degrees, 360));
    south = vec_add(vec_scale(south, cos(angle)), vec_scale(vec_cross(up, south), sin(angle)));
    return (SkyAxes){direction_in(world, vec_cross(up, south)), direction_in(world, up), direction_in(world, south)};
}

static void set_gradient(Sky *sky, const Background *background, const Camera *camera) {
    Vec3 up = vec_length(background->up) > 0 ? background->up : vec3(0, 1, 0);
    Vec3 rise = vec_scale(vec_sub(background->top, background->bottom), 0.5);
    sky->middle = float3(vec_add(background->bottom, rise));
    sky->rise = float3(rise);
    // Kept from growing so narrow, under a long lens or toward a pole, that mirrors would show a hard line.
    double half_view = radians(camera->orthographic ? 40 : camera->fov) / 2, climb = vec_dot(camera->forward, up);
    sky->band_middle = (float)(climb * cos(half_view));
    sky->band_scale = (float)(1 / fmax(sqrt(fmax(0, 1 - climb * climb)) * sin(half_view), 0.15));
    sky->plain = brightest(rise) == 0;
}

static Sky sky_of(const World *world, const Scene *scene) {
    const Background *background = &scene->background;
    Sky sky = {
        .kind = background->kind, .axes = axes_of(world, background, 0), .image = background->image, .tint = {1, 1, 1}};
    if (background->kind == BACKGROUND_GRADIENT)
        set_gradient(&sky, background, &scene->camera);
    for (size_t k = 0; sky.kind == BACKGROUND_ENVIRONMENT && k < scene->light_count; k++) {
        const Light *light = &scene->lights[k];
        if (light->kind == LIGHT_ENVIRONMENT && light->image)
            sky = (Sky){.kind = BACKGROUND_IMAGE,
                        .axes = axes_of(world, background, light->rotate),
                        .image = light->image,
                        .tint = float3(light->color)};
    }
    sky.plain |= sky.kind == BACKGROUND_TRANSPARENT || sky.kind == BACKGROUND_ENVIRONMENT;
    return sky;
}

// What a map is placed with.
typedef struct {
    World *world;
    Pool *pool;
    Report *report;
    SkyAxes axes;
    bool shadows, gleams;
} Placing;

static bool place_map(const Placing *placing, PanoramaKind kind, const Texture *image, Vec3 color,
                      WorldEnvironment *environment) {
    const EnvironmentMap *map =
        environment_map(&placing->world->surroundings.maps, kind, image, placing->pool, placing->report);
    if (map)
        *environment = (WorldEnvironment){map, placing->axes, float3(color), float3(vec_scale(color, map->unit)),
                                          placing->shadows};
    return map;
}

static WorldLight light_of_sun(const Placing *placing, const Sun *sun, Vec3 color) {
    const SkyAxes *axes = &placing->axes;
    Affine from_sky = {widen(axes->east), widen(axes->up), widen(axes->south), {0, 0, 0}};
    return (WorldLight){.kind = LIGHT_DIRECTIONAL,
                        .shadows = placing->shadows,
                        .soft = true,
                        .gleams = placing->gleams,
                        .color = float3(vec_mul(widen(sun->color), color)),
                        .direction = float3(affine_vector(&from_sky, widen(sun->direction))),
                        .slenderness = 1,
                        .radius = sun->sine};
}

static bool add_environment(const Placing *placing, PanoramaKind kind, const Texture *image, Vec3 color) {
    Surroundings *surroundings = &placing->world->surroundings;
    WorldEnvironment environment;
    if (!place_map(placing, kind, image, color, &environment) || !list_push(surroundings, environment, placing->report))
        return false;
    surroundings->shadows |= placing->shadows && brightest(color) > 0;
    surroundings->gleams |= placing->gleams;
    surroundings->brightness += (float)(brightest(color) * environment.map->unit);
    bool added = true;
    for (int k = 0; added && k < environment.map->sun_count && brightest(color) > 0; k++)
        added = list_push(&placing->world->lights, light_of_sun(placing, &environment.map->suns[k], color),
                          placing->report);
    return added;
}

// As a light, a gradient is a sky of its top colour over a ground of its bottom one, wherever the camera looks.
static bool add_light(Placing *placing, const Light *light, const Background *background) {
    const Texture *image =
        light->image ? light->image : (background->kind == BACKGROUND_IMAGE ? background->image : NULL);
    placing->axes = axes_of(placing->world, background, light->rotate);
    placing->shadows = light->shadows;
    if (image)
        return add_environment(placing, PANORAMA_WITH_SUNS, image, light->color);
    if (brightest(vec_sub(background->top, background->bottom)) == 0)
        return add_environment(placing, PANORAMA_EVEN, NULL, vec_mul(light->color, background->top));
    if (!add_environment(placing, PANORAMA_UPPER, NULL, vec_mul(light->color, background->top)))
        return false;
    placing->axes.up = float3(vec_scale(widen(placing->axes.up), -1));
    return add_environment(placing, PANORAMA_UPPER, NULL, vec_mul(light->color, background->bottom));
}

bool world_set_surroundings(World *world, const Scene *scene, bool has_physical, Pool *pool, Report *report) {
    Surroundings *surroundings = &world->surroundings;
    *surroundings = (Surroundings){.items = surroundings->items,
                                   .capacity = surroundings->capacity,
                                   .maps = surroundings->maps,
                                   .ggx = has_physical ? ggx_table() : NULL};
    world->sky = sky_of(world, scene);
    Placing placing = {world, pool, report, world->sky.axes, true, true};
    for (size_t k = 0; k < scene->light_count; k++)
        if (scene->lights[k].kind == LIGHT_ENVIRONMENT && !add_light(&placing, &scene->lights[k], &scene->background))
            return false;
    if (surroundings->count || world->sky.kind != BACKGROUND_IMAGE)
        return true;
    // With `indirect` the picture lights the scene, and is better found by importance than by chance.
    placing.gleams = false;
    if (scene->settings.indirect)
        return add_environment(&placing, PANORAMA_WITH_SUNS, world->sky.image, vec3(1, 1, 1));
    return !has_physical ||
           place_map(&placing, PANORAMA_WHOLE, world->sky.image, vec3(1, 1, 1), &surroundings->background);
}
