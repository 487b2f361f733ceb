// Poses materials, lights and the background.
#include "base/color.h"
#include "scene/poser.h"
#include "scene/texture.h"

static double sample_fraction(Sampler *sampler, const Value *value) {
    return clamp(sample_number(sampler, value), 0, 1);
}

Material sample_material(const MaterialSpec *spec, Sampler *sampler) {
    Material material = {.fresnel = spec->fresnel};
    material.color = sample_amounts(sampler, &spec->color);
    material.emission = sample_amounts(sampler, &spec->emission);
    material.ambient = sample_amount(sampler, &spec->ambient);
    double gloss = sample_fraction(sampler, &spec->gloss);
    material.diffuse = spec->gloss.given && !spec->diffuse.given ? 1 - gloss : sample_amount(sampler, &spec->diffuse);
    material.specular = spec->gloss.given && !spec->specular.given ? gloss : sample_amount(sampler, &spec->specular);
    material.tint = spec->gloss.given && !spec->tint.given ? 1 : sample_fraction(sampler, &spec->tint);
    material.shininess = sample_amount(sampler, &spec->shininess);
    material.reflect = sample_amount(sampler, &spec->reflect);
    material.transmit = sample_amount(sampler, &spec->transmit);
    material.ior = sample_positive(sampler, &spec->ior, "ior");
    material.pattern.kind = spec->pattern.kind;
    material.pattern.image = spec->pattern.image;
    if (spec->pattern.kind != PATTERN_NONE) {
        bool counted = spec->pattern.kind == PATTERN_STRIPES || spec->pattern.kind == PATTERN_BANDS;
        material.pattern.color = sample_amounts(sampler, &spec->pattern.color);
        material.pattern.count = counted ? sample_positive(sampler, &spec->pattern.count, "a pattern's count") : 1;
        material.pattern.size = counted ? 1 : sample_positive(sampler, &spec->pattern.size, "a pattern's size");
    }
    material.bump.kind = spec->bump.kind;
    material.bump.image = spec->bump.image;
    if (spec->bump.kind != BUMP_NONE) {
        material.bump.strength = sample_number(sampler, &spec->bump.strength);
        material.bump.size = sample_positive(sampler, &spec->bump.size, "a bump's size");
    }
    return material;
}

Background sample_background(const BackgroundSpec *spec, Vec3 pole, Sampler *sampler) {
    Background background = {.kind = spec->kind, .up = pole, .image = spec->image};
    background.top = sample_amounts(sampler, &spec->top);
    background.bottom = sample_amounts(sampler, &spec->bottom);
    return background;
}

Vec3 scene_ink(const Scene *scene, double y) {
    const Background *background = &scene->background;
    Vec3 color = vec_lerp(background->top, background->bottom, clamp(y, 0, 1));
    if (background->kind == BACKGROUND_IMAGE) {
        const float *mean = background->image->levels[background->image->level_count - 1].texels[0];
        color = vec3(mean[0], mean[1], mean[2]);
    }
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

static Vec3 sample_beam(const LightSpec *spec, const Affine *space, Vec3 position, Sampler *sampler) {
    Vec3 beam = spec->target_object.actor
                    ? vec_sub(locate_aim_point(spec->target_object.actor, sampler), affine_point(space, position))
                    : vec_sub(sample_vector(sampler, &spec->target), position);
    if (!(vec_length(beam) > 0))
        sampler_fail(sampler, spec->place, "the light has no direction to shine in: its position equals its target");
    return vec_unit(spec->target_object.actor ? beam : affine_vector(space, beam));
}

// An area light stands upright in its space; facing straight up or down, its width lies along x.
static void sample_sides(const LightSpec *spec, const Affine *space, Sampler *sampler, Light *light) {
    Vec3 size = vec_scale(sample_amounts(sampler, &spec->size), affine_scale(space));
    Vec3 across = vec_cross(light->direction, vec_unit(space->y));
    across = vec_unit(vec_length(across) > 1e-7 ? across : space->x);
    light->width = vec_scale(across, size.x);
    light->height = vec_scale(vec_cross(across, light->direction), size.y);
}

static Light sample_light(const LightSpec *spec, const Affine *space, Sampler *sampler) {
    Light light = {.kind = spec->kind, .shadows = spec->shadows, .inverse_square = spec->inverse_square};
    light.color = sample_amounts(sampler, &spec->color);
    light.color = vec_scale(light.color, sample_amount(sampler, &spec->intensity));
    Vec3 position = sample_vector(sampler, &spec->position);
    light.position = affine_point(space, position);
    light.radius = sample_amount(sampler, &spec->radius) * affine_scale(space);
    light.spread = clamp(sample_number(sampler, &spec->spread), 0, 180);
    light.angle = clamp(sample_number(sampler, &spec->angle), 0, 360);
    light.softness = sample_fraction(sampler, &spec->softness);
    light.direction = vec3(0, 1, 0);
    if (spec->kind == LIGHT_DIRECTIONAL)
        light.direction = vec_unit(affine_vector(space, sample_direction(sampler, &spec->from, "the light's from")));
    if (spec->kind == LIGHT_SPOT || spec->kind == LIGHT_AREA)
        light.direction = sample_beam(spec, space, position, sampler);
    if (vec_length(light.direction) == 0) // what it is attached to has shrunk to nothing
        return (Light){.kind = spec->kind, .direction = {0, 1, 0}};
    if (spec->kind == LIGHT_AREA)
        sample_sides(spec, space, sampler, &light);
    return light;
}

void pose_lights(Poser *poser, Sampler *sampler) {
    for (size_t i = 0; i < poser->animation->light_count && !sampler->failed; i++) {
        const LightSpec *spec = &poser->animation->lights[i];
        Affine space = light_space(poser, spec);
        poser->lights[i] = sample_light(spec, &space, sampler);
    }
}
