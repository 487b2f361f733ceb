// What the tracer asks of each shape. A shape is canonical: within 1 of the origin on each axis.
#pragma once

#include "trace/accel/search.h"
#include "trace/world/world.h"

// The rounding of a hit's place, as a part of the distances that went into it.
#define RELATIVE_RAY_OFFSET 0x1p-20f

// The lanes that hit one instance.
typedef struct {
    const Instance *instance;
    Mask lanes;
    Ints part;
    Vecs point, face, normal; // the normals point out of the instance
    Vecs smooth;              // `normal` before any bump or normal map
    Vecs color;
    Floats curvature, lift, ray_offset;
    Vecs local;       // not set for a round sphere or an endless plane
    Vecs part_centre; // of a ball, in the instance's space
} Interaction;

typedef struct {
    // A convex solid gives only `span`, for rays in its own space. Any other gives `intersect`, for rays in the
    // world's: not above 0 where there is no hit within the limit. With `any_hit`, any distance within it will do.
    Span (*span)(const Rays *local);
    Floats (*intersect)(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part);

    // Outward at `interaction->local`, in the shape's space and of any length. It may set more of the interaction.
    Vecs (*normal)(Interaction *interaction);

    // Of a point near the interaction's own; NULL for latitude and longitude. `size` is an endless pattern's.
    Uvs (*uvs)(const Interaction *interaction, Vecs point, float size);
} ShapeMethods;

// `stretch` is the local length of a unit of the world's, along each ray.
INLINE Rays rays_into(const Instance *instance, const Rays *rays, Floats *stretch) {
    Vecs direction = transform_vector(&instance->to_local, rays->direction);
    *stretch = length(direction);
    return (Rays){transform_point(&instance->to_local, rays->origin), scaled(direction, 1 / *stretch)};
}

// Local lengths per unit of the world's, on average over the axes.
INLINE float local_scale(const Instance *instance) {
    Float3 x = instance->to_local.x, y = instance->to_local.y, z = instance->to_local.z;
    return sqrtf(
        (x.x * x.x + x.y * x.y + x.z * x.z + y.x * y.x + y.y * y.y + y.z * y.z + z.x * z.x + z.y * z.y + z.z * z.z) /
        3);
}

// The directions of a mesh are taken from the object's origin, and those of a particle set from each ball's centre.
INLINE Vecs from_own_centre(const Interaction *interaction, Vecs point) {
    const Instance *instance = interaction->instance;
    if (instance->kind == PRIMITIVE_BALLS)
        return minus(point, interaction->part_centre);
    return instance->kind == PRIMITIVE_MESH ? along(point, splat3(instance->offset), splat(1 / instance->half.x))
                                            : point;
}

// A search of an instance that is a hierarchy of parts, from both sides.
INLINE PartSearch search_within(const Instance *instance, const Rays *rays, Floats limit, bool any_hit,
                                Floats *stretch) {
    Rays local = rays_into(instance, rays, stretch);
    return (PartSearch){local,
                        vmin(limit * *stretch, splat(FAR_AWAY)),
                        splat_int(-1),
                        ~no_lanes(),
                        &instance->geometry->bvh,
                        instance->geometry,
                        instance->capsules,
                        any_hit};
}

// What such a search found, as `intersect` gives it.
INLINE Floats distance_found(const PartSearch *search, Floats limit, Floats stretch) {
    return only(~equal(search->part, splat_int(-1)), search->any_hit ? limit / 2 : search->limit / stretch);
}

// `intersect`, for such an instance.
INLINE Floats intersect_parts(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part,
                              void (*walk)(PartSearch *search)) {
    Floats stretch;
    PartSearch search = search_within(instance, rays, limit, any_hit, &stretch);
    walk(&search);
    *part = search.part;
    return distance_found(&search, limit, stretch);
}
