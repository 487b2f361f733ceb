// Turns hits into a surface, one instance at a time.
#pragma once

#include "trace/materials/coating.h"
#include "trace/rays/intersect.h"

// A ray cone that widens this fast has come from a rough or matte surface, and counts only as one of many.
#define BLURRED_SPREAD 0.05f

// Rays with a thickness, which grows along them: a pixel's footprint (Amanatides, "Ray Tracing with Cones", 1984).
typedef struct {
    Rays rays;
    Floats width, spread;
} RayCones;

typedef struct {
    Mask hit, from_inside;
    Vecs point;
    Vecs face, normal; // the true normal and the one to shade by, both on the rays' side
    Vecs smooth;       // `normal` before any bump or normal map
    Floats ray_offset; // how far along `face` a new ray must start
    Floats lift;       // how much farther on a smooth mesh, lest its facets shadow the curve that they stand for
    Floats curvature, width;
    Vecs color, detail; // `detail` is how far a pattern or a map takes the colour from its mean
    Floats terms[TERM_COUNT];
} Surface;

typedef enum {
    SURFACE_FULL,
    SURFACE_GEOMETRY, // without patterns, bumps and maps, but for what decides alpha, `transmit` and roughness
    SURFACE_SIMPLE,   // for round spheres and endless planes, of `simple` materials
} SurfaceDetail;

// A round sphere or an endless plane.
INLINE void simple_interaction(Interaction *interaction) {
    const Instance *instance = interaction->instance;
    if (instance->kind == PRIMITIVE_ENDLESS_PLANE) {
        interaction->normal = interaction->face = splat3(flat_normal(instance));
        interaction->curvature = splat(0);
        return;
    }
    // Putting the point back on the sphere keeps rounding from piling up, bounce after bounce.
    Vecs centre = splat3(ball_centre(instance->bound));
    interaction->curvature = splat(1 / instance->bound.radius);
    interaction->normal = interaction->face =
        renormalize(scaled(minus(interaction->point, centre), interaction->curvature));
    interaction->point = along(centre, interaction->face, splat(instance->bound.radius));
}

INLINE void start_interaction(Interaction *interaction, const Instance *instance, const WorldMaterial *material,
                              Vecs point, Mask lanes) {
    interaction->instance = instance;
    interaction->lanes = lanes;
    interaction->point = point;
    interaction->color = splat3(material->color);
    interaction->lift = splat(0);
    interaction->ray_offset = splat(instance->ray_offset);
}

INLINE void set_from_interaction(Surface *surface, const Interaction *interaction, const WorldMaterial *material,
                                 bool fancy) {
    surface->point = interaction->point;
    surface->face = interaction->face;
    surface->normal = interaction->normal;
    surface->smooth = interaction->smooth;
    surface->color = interaction->color;
    surface->curvature = interaction->curvature;
    surface->lift = interaction->lift;
    surface->ray_offset = interaction->ray_offset;
#pragma GCC unroll 32
    for (int term = 0; term < TERM_COUNT; term++)
        if (is_plain_term(term) || fancy)
            surface->terms[term] = splat(material->terms[term]);
}

INLINE void blend_in_interaction(Surface *surface, const Interaction *interaction, const WorldMaterial *material,
                                 bool fancy) {
    Mask lanes = interaction->lanes;
    surface->point = vselect3(lanes, interaction->point, surface->point);
    surface->face = vselect3(lanes, interaction->face, surface->face);
    surface->normal = vselect3(lanes, interaction->normal, surface->normal);
    surface->smooth = vselect3(lanes, interaction->smooth, surface->smooth);
    surface->color = vselect3(lanes, interaction->color, surface->color);
    surface->curvature = vselect(lanes, interaction->curvature, surface->curvature);
    surface->lift = vselect(lanes, interaction->lift, surface->lift);
    surface->ray_offset = vselect(lanes, interaction->ray_offset, surface->ray_offset);
#pragma GCC unroll 32
    for (int term = 0; term < TERM_COUNT; term++)
        if (is_plain_term(term) || fancy)
            surface->terms[term] = vselect(lanes, splat(material->terms[term]), surface->terms[term]);
}

INLINE void take_interaction(Surface *surface, const Interaction *interaction, const WorldMaterial *material,
                             bool fancy, bool first) {
    if (first)
        set_from_interaction(surface, interaction, material, fancy);
    else
        blend_in_interaction(surface, interaction, material, fancy);
}

INLINE void blend_in_term(Surface *surface, Mask lanes, Term term, Floats value) {
    surface->terms[term] = vselect(lanes, value, surface->terms[term]);
}

// Lays what varies over an interaction that the surface has already taken.
OUTLINE void coat_surface(Surface *surface, Interaction *interaction, const MeshHits *triangles,
                          const WorldMaterial *material, const RayCones *cones, bool full, bool fancy) {
    Coating coating;
    Mask lanes = interaction->lanes;
    bool blurred = !any(lanes & less(cones->spread, splat(BLURRED_SPREAD)));
    coat(interaction, triangles, material, cones->rays.direction, surface->width, full, blurred, &coating);
    surface->color = vselect3(lanes, coating.color, surface->color);
    surface->detail = vselect3(lanes, minus(coating.color, coating.mean), surface->detail);
    surface->normal = vselect3(lanes, interaction->normal, surface->normal);
    surface->curvature = vselect(lanes, interaction->curvature, surface->curvature);
    if (!fancy)
        return;
    // Rounding in the filters must not make what is solid let a trace of light by.
    blend_in_term(surface, lanes, TERM_ALPHA, vclamp(coating.alpha * (1 + ALPHA_TOLERANCE), 0, 1));
    blend_in_term(surface, lanes, TERM_ROUGHNESS, vclamp(coating.roughness, 0, 1));
    blend_in_term(surface, lanes, TERM_METALLIC, vclamp(coating.metallic, 0, 1));
    blend_in_term(surface, lanes, TERM_TRANSMIT, coating.transmit);
    blend_in_term(surface, lanes, TERM_OCCLUSION, vclamp(coating.occlusion, 0, 1));
    blend_in_term(surface, lanes, TERM_EMISSION, coating.emission.x);
    blend_in_term(surface, lanes, TERM_EMISSION + 1, coating.emission.y);
    blend_in_term(surface, lanes, TERM_EMISSION + 2, coating.emission.z);
}

// For the curve of a physical surface, other than a mesh's, which its triangles tell better.
INLINE void widen_for_curvature(Surface *surface, Mask lanes) {
    Floats turn = surface->curvature * surface->width;
    blend_in_term(surface, lanes, TERM_ROUGHNESS,
                  widened_roughness(surface->terms[TERM_ROUGHNESS], splat(0), 2 * turn * turn));
}

// The commonest interactions never leave the registers; the others go through memory to the functions that finish them.
INLINE Mask add_instance_to_surface(const World *world, const RayCones *cones, Hits hits, Vecs point, int index,
                                    SurfaceDetail detail, bool first, Surface *surface) {
    const Instance *instance = &world->instances.items[index];
    const WorldMaterial *material = &world->materials.items[instance->material];
    Mask lanes = equal(hits.instance, splat_int(index));
    bool simple = detail == SURFACE_SIMPLE || instance->kind == PRIMITIVE_ROUND_SPHERE ||
                  instance->kind == PRIMITIVE_ENDLESS_PLANE;
    bool full = detail == SURFACE_FULL, mesh = !simple && instance->kind == PRIMITIVE_MESH;
    bool coated = detail != SURFACE_SIMPLE && needs_coating(instance, material, full);
    bool fancy = detail != SURFACE_SIMPLE && world->fancy;
    if (simple && !coated) {
        Interaction interaction;
        start_interaction(&interaction, instance, material, point, lanes);
        simple_interaction(&interaction);
        interaction.smooth = interaction.normal;
        take_interaction(surface, &interaction, material, fancy, first);
    } else {
        Interaction interaction;
        MeshHits triangles;
        start_interaction(&interaction, instance, material, point, lanes);
        interaction.part = hits.part;
        if (simple)
            simple_interaction(&interaction);
        else if (mesh)
            complete_mesh_interaction(&interaction, &triangles);
        else
            complete_interaction(&interaction);
        interaction.smooth = interaction.normal;
        take_interaction(surface, &interaction, material, fancy, first);
        if (coated)
            coat_surface(surface, &interaction, mesh ? &triangles : NULL, material, cones, full, fancy);
    }
    if (full && fancy && !mesh && material->terms[TERM_PHYSICAL] > 0)
        widen_for_curvature(surface, lanes);
    return lanes;
}

// Whether SURFACE_SIMPLE will do.
INLINE bool are_simple(const World *world, Hits hits) {
    if (hit_others(hits))
        return false;
    for (Mask left = did_hit(hits); !world->all_simple && any(left);) {
        int index = first_of(hits.instance, left);
        if (!world->materials.items[world->instances.items[index].material].simple)
            return false;
        left &= ~equal(hits.instance, splat_int(index));
    }
    return true;
}

// At least one lane must have hit.
INLINE void surface_at(const World *world, const RayCones *cones, Hits hits, SurfaceDetail detail, Surface *surface) {
    Vecs direction = cones->rays.direction, point = along(cones->rays.origin, direction, hits.distance);
    Mask left = surface->hit = did_hit(hits);
    surface->width = cones->width + cones->spread * hits.distance;
    surface->detail = zero3();
    left &= ~add_instance_to_surface(world, cones, hits, point, first_of(hits.instance, left), detail, true, surface);
    while (any(left))
        left &=
            ~add_instance_to_surface(world, cones, hits, point, first_of(hits.instance, left), detail, false, surface);
    Floats facing = -dot(direction, surface->face);
    surface->from_inside = negative(facing);
    surface->face = times_sign3(surface->face, facing);
    surface->normal = detail == SURFACE_SIMPLE ? surface->face : times_sign3(surface->normal, facing);
    surface->smooth = detail == SURFACE_SIMPLE ? surface->face : times_sign3(surface->smooth, facing);
    surface->ray_offset += RELATIVE_RAY_OFFSET * (max_component(point) + hits.distance);
}

// Where rays that leave on the near side start.
INLINE Vecs just_outside(const Surface *surface) {
    return along(surface->point, surface->face, surface->ray_offset + only(~surface->from_inside, surface->lift));
}

INLINE Vecs just_beyond(const Surface *surface) {
    return along(surface->point, surface->face, -surface->ray_offset);
}
