// Warns of a light that is shut inside an object, which would otherwise leave a dark picture and no word.
#include "animation/camera.h"
#include "animation/material.h"

// Instances that are looked at for all the lights together, and the frames at which a light must be inside one.
enum { BUDGET = 200000, TIMES = 5 };

// By the solid angle that its triangles cover (Van Oosterom and Strackee, 1983), which is all of it only from within.
static bool mesh_contains(const Mesh *mesh, Vec3 point) {
    double angle = 0;
    for (size_t k = 0; k < mesh->triangle_count; k++) {
        Vec3 to[3];
        for (int c = 0; c < 3; c++) {
            const float *corner = mesh->positions[mesh->triangles[k][c]];
            to[c] = vec_normalize(vec_sub(vec_add(mesh->origin, vec3(corner[0], corner[1], corner[2])), point));
        }
        angle += 2 * atan2(vec_dot(to[0], vec_cross(to[1], to[2])),
                           1 + vec_dot(to[0], to[1]) + vec_dot(to[1], to[2]) + vec_dot(to[2], to[0]));
    }
    return fabs(angle) > 0.999 * 4 * M_PI;
}

// The point is in the object's own space.
static bool solid_contains(const Solid *solid, Vec3 point) {
    Vec3 half = solid_half_sides(solid),
         offset = solid->mesh ? vec_sub(point, bounds_middle(solid->mesh->bounds)) : point;
    double x = fabs(offset.x) / half.x, y = offset.y / half.y, z = fabs(offset.z) / half.z, rim = hypot(x, z);
    if (!(x < 1 && fabs(y) < 1 && z < 1))
        return false;
    if (solid->mesh)
        return mesh_contains(solid->mesh, point);
    if (solid->shape == SHAPE_SUPERQUADRIC) {
        double e = solid->exponents[0], n = solid->exponents[1];
        return pow(pow(x, 2 / e) + pow(z, 2 / e), e / n) + pow(fabs(y), 2 / n) < 1;
    }
    const ShapeTraits *traits = shape_traits(solid->shape);
    switch (traits->hull) { // a convex shape fills its hull
    case HULL_BOX:
        return traits->convex;
    case HULL_BALL:
        return traits->convex && hypot(rim, y) < 1;
    case HULL_DRUM:
        return traits->convex && rim < 1;
    case HULL_CONE:
        return traits->convex && rim < (1 - y) / 2;
    }
    return false;
}

static bool is_opaque(const Actor *actor, size_t instance, Evaluator *evaluator) {
    evaluator_choose(evaluator, actor, instance);
    bool opaque = evaluate_material(actor->spec->material, evaluator).transmit == 0;
    for (; actor; instance = parent_instance(actor, instance), actor = actor->parent) {
        evaluator_choose(evaluator, actor, instance);
        opaque &= evaluate_number(evaluator, &actor->spec->visibility->opacity) >= 1;
    }
    return opaque;
}

// A light that is wider than the object shines past it, and a camera that is inside too is in a room.
static bool shuts_in(const Animation *animation, const Actor *actor, size_t instance, const LightSpec *light,
                     double seconds) {
    Report quiet = {0};
    Evaluator plain = evaluator_at(&animation->clock, seconds, &quiet), evaluator = plain;
    Affine space = light->attach.actor ? locate(light->attach.actor, 0, &evaluator).to_world : AFFINE_IDENTITY, inward;
    Placement placement = locate(actor, instance, &evaluator);
    Solid solid;
    evaluate_solid(actor->spec, &evaluator, &solid);
    Vec3 position = affine_point(&space, evaluate_vector(&plain, &light->position));
    if (!placement.visible || !affine_invert(&placement.to_world, &inward) ||
        !solid_contains(&solid, affine_point(&inward, position)))
        return false;
    double radius = light->kind == LIGHT_AREA ? vec_length(evaluate_amounts(&plain, &light->size)) / 2
                                              : evaluate_amount(&plain, &light->radius);
    Vec3 half = solid_half_sides(&solid), eye = evaluate_camera(animation, NULL, &plain).position;
    return radius * affine_scale(&space) <= fmin(half.x, fmin(half.y, half.z)) * affine_scale(&placement.to_world) &&
           !solid_contains(&solid, affine_point(&inward, eye)) && is_opaque(actor, instance, &evaluator) &&
           !evaluator.failed && !plain.failed;
}

static bool always_shuts_in(const Animation *animation, const Actor *actor, size_t instance, const LightSpec *light) {
    const Clock *clock = &animation->clock;
    for (int64_t k = 0; k < TIMES && k < clock->frames; k++)
        if (!shuts_in(animation, actor, instance, light, spread_frame_time(clock, k, TIMES, 0)))
            return false;
    return true;
}

static const Actor *find_enclosure(const Animation *animation, const LightSpec *light) {
    const CompiledScene *compiled = animation->compiled;
    size_t left = BUDGET / animation->light_count;
    for (const Actor *actor = compiled->actors; actor < compiled->actors + compiled->actor_count; actor++) {
        if (!actor_is_primitive(actor) || !actor->spec->shadows || actor->spec->shadow_only || actor->count > left)
            continue;
        left -= actor->count;
        for (size_t instance = 0; instance < actor->count; instance++)
            if (always_shuts_in(animation, actor, instance, light))
                return actor;
    }
    return NULL;
}

void warn_of_enclosed_lights(const Animation *animation, Report *report) {
    for (const LightSpec *light = animation->lights; light < animation->lights + animation->light_count; light++) {
        bool has_place = light->kind == LIGHT_POINT || light->kind == LIGHT_SPOT || light->kind == LIGHT_AREA;
        const Actor *actor =
            has_place && light->shadows && !light->attached_to_camera ? find_enclosure(animation, light) : NULL;
        if (actor)
            report_warning(
                report, light->place,
                "this light is inside the %s on line %lld, and cannot shine out; give that object shadows: false",
                OBJECT_KIND_NAMES[actor->spec->kind], (long long)actor->spec->place.line);
    }
}
