// The table of shapes, and what goes through it.
#pragma once

#include "trace/shapes/box.h"
#include "trace/shapes/cone.h"
#include "trace/shapes/cylinder.h"
#include "trace/shapes/disc.h"
#include "trace/shapes/mesh.h"
#include "trace/shapes/particles.h"
#include "trace/shapes/plane.h"
#include "trace/shapes/sphere.h"
#include "trace/shapes/superquadric.h"
#include "trace/shapes/torus.h"

#define AS_METHODS(NAME, name, ...) [PRIMITIVE_##NAME] = &name##_methods,
static const ShapeMethods *const SHAPE_METHODS[] = {PRIMITIVES(AS_METHODS)};
#undef AS_METHODS

// As ShapeMethods' `intersect`.
OUTLINE Floats instance_distance(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    const ShapeMethods *methods = SHAPE_METHODS[instance->kind];
    *part = splat_int(0);
    if (!methods->span)
        return methods->intersect(instance, rays, limit, any_hit, part);
    Floats stretch;
    Rays local = rays_into(instance, rays, &stretch);
    return span_first(methods->span(&local)) / stretch;
}

// Fills in the normals and the curvature, from the point and the part. A mesh has triangle.h for that.
OUTLINE void complete_interaction(Interaction *interaction) {
    const Instance *instance = interaction->instance;
    interaction->local = transform_point(&instance->to_local, interaction->point);
    interaction->curvature = splat(traits_of(instance)->faceted ? 0 : 1 / instance->bound.radius);
    Vecs normal = transform_normal(&instance->to_local, SHAPE_METHODS[instance->kind]->normal(interaction));
    interaction->normal = interaction->face = vnormalize(normal);
}

OUTLINE Uvs uvs_at(const Interaction *interaction, Vecs point, float size) {
    const ShapeMethods *methods = SHAPE_METHODS[interaction->instance->kind];
    return methods->uvs ? methods->uvs(interaction, point, size)
                        : latitude_longitude(from_own_centre(interaction, point));
}
