// Poses lights and the background.
#include "animation/pose/poser.h"
#include "base/color.h"
#include "scene/texture.h"

enum { INK_LEVELS = 7 }; // from the last: a level at most 64 texels wide

Background evaluate_background(const BackgroundSpec *spec, Vec3 pole, Evaluator *evaluator) {
    Background background = {.kind = spec->kind, .up = pole, .image = spec->image};
    background.top = evaluate_amounts(evaluator, &spec->top);
    background.bottom = evaluate_amounts(evaluator, &spec->bottom);
    return background;
}

// The mean all the way round, at the height that the camera sees there, so that an orbit does not change the ink.
static Vec3 environment_behind(const Scene *scene, const Light *light, double y) {
    const Camera *camera = &scene->camera;
    double rise = camera->orthographic ? 0 : (1 - 2 * y) * tan(radians(camera->fov) / 2);
    Vec3 direction = vec_normalize(vec_add(camera->forward, vec_scale(camera->up, rise))), sum = {0, 0, 0};
    int level = light->image->level_count > INK_LEVELS ? light->image->level_count - INK_LEVELS : 0;
    TextureLevel size = light->image->levels[level];
    double polar = acos(clamp(vec_dot(direction, scene->background.up), -1, 1));
    int row = (int)clamp(polar / M_PI * size.height, 0, size.height - 1);
    for (int x = 0; x < size.width; x++) {
        Vec3 texel = texture_color(light->image, level, x, row), tint = light->color;
        sum = vec_add(sum, vec3(fmin(texel.x * tint.x, 1), fmin(texel.y * tint.y, 1), fmin(texel.z * tint.z, 1)));
    }
    return vec_scale(sum, 1.0 / size.width);
}

Vec3 scene_ink(const Scene *scene, double y) {
    const Background *background = &scene->background;
    Vec3 color = vec_lerp(background->top, background->bottom, clamp(y, 0, 1));
    if (background->kind == BACKGROUND_IMAGE)
        color = texture_mean(background->image);
    for (size_t k = 0; background->kind == BACKGROUND_ENVIRONMENT && k < scene->light_count; k++)
        if (scene->lights[k].image)
            color = vec_add(color, environment_behind(scene, &scene->lights[k], clamp(y, 0, 1)));
    double luminance = vec_dot(color, vec3(0.2126, 0.7152, 0.0722));
    bool encoded = scene->settings.transfer == TRANSFER_NONE;
    bool light = background->kind != BACKGROUND_TRANSPARENT && (encoded ? srgb_to_linear(luminance) : luminance) > 0.25;
    double ink = light ? (encoded ? 0.1 : srgb_to_linear(0.1)) : 1;
    return vec3(ink, ink, ink);
}

static Affine light_space(const Poser *poser, const LightSpec *spec) {
    const Camera *camera = &poser->scene.camera;
    if (spec->attached_to_camera)
        return (Affine){camera->right, camera->up, vec_scale(camera->forward, -1), camera->position};
    return spec->attach.actor ? poser->placements[spec->attach.actor->first_placement].to_world : AFFINE_IDENTITY;
}

static Vec3 evaluate_beam(const LightSpec *spec, const Affine *space, Vec3 position, Evaluator *evaluator) {
    Vec3 beam = spec->target_object.actor
                    ? vec_sub(locate_aim_point(spec->target_object.actor, evaluator), affine_point(space, position))
                    : vec_sub(evaluate_vector(evaluator, &spec->target), position);
    if (!(vec_length(beam) > 0))
        evaluator_fail(evaluator, spec->place,
                       "the light has no direction to shine in: its position equals its target");
    return vec_normalize(spec->target_object.actor ? beam : affine_vector(space, beam));
}

// An area light stands upright in its space; facing straight up or down, its width lies along x.
static void evaluate_sides(const LightSpec *spec, const Affine *space, Evaluator *evaluator, Light *light) {
    Vec3 size = vec_scale(evaluate_amounts(evaluator, &spec->size), affine_scale(space));
    Vec3 across = vec_cross(light->direction, vec_normalize(space->y));
    across = vec_normalize(vec_length(across) > 1e-7 ? across : space->x);
    light->width = vec_scale(across, size.x);
    light->height = vec_scale(vec_cross(across, light->direction), size.y);
}

static Light evaluate_light(const LightSpec *spec, const Affine *space, Evaluator *evaluator) {
    Light light = {.kind = spec->kind, .shadows = spec->shadows, .inverse_square = spec->inverse_square};
    light.color = evaluate_amounts(evaluator, &spec->color);
    light.color = vec_scale(light.color, evaluate_amount(evaluator, &spec->intensity));
    Vec3 position = evaluate_vector(evaluator, &spec->position);
    light.position = affine_point(space, position);
    light.radius = evaluate_amount(evaluator, &spec->radius) * affine_scale(space);
    light.spread = clamp(evaluate_number(evaluator, &spec->spread), 0, 180);
    light.angle = clamp(evaluate_number(evaluator, &spec->angle), 0, 360);
    light.softness = evaluate_fraction(evaluator, &spec->softness);
    light.image = spec->image;
    light.rotate = evaluate_number(evaluator, &spec->rotate);
    light.direction = vec3(0, 1, 0);
    if (spec->kind == LIGHT_DIRECTIONAL)
        light.direction =
            vec_normalize(affine_vector(space, evaluate_direction(evaluator, &spec->from, "the light's from")));
    if (spec->kind == LIGHT_SPOT || spec->kind == LIGHT_AREA)
        light.direction = evaluate_beam(spec, space, position, evaluator);
    if (vec_length(light.direction) == 0) // what it is attached to has shrunk to nothing
        return (Light){.kind = spec->kind, .direction = {0, 1, 0}};
    if (spec->kind == LIGHT_AREA)
        evaluate_sides(spec, space, evaluator, &light);
    return light;
}

void pose_lights(Poser *poser, Evaluator *evaluator) {
    for (size_t i = 0; i < poser->animation->light_count && !evaluator->failed; i++) {
        const LightSpec *spec = &poser->animation->lights[i];
        Affine space = light_space(poser, spec);
        poser->lights[i] = evaluate_light(spec, &space, evaluator);
    }
}
