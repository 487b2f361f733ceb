// Lights a batch of one element's fragments, by the tracer's own shading equation.
#pragma once

#include "trace/crowd/shadows.h"

// The part of its own matte light that a ball is taken to see on its neighbours, in a rough reflection.
#define NEIGHBOURS_BRIGHTNESS 0.6f

typedef struct {
    OcclusionWork occlusion;
    Floats seen[SHADOW_LIGHTS_MAX][BATCH_VECTORS]; // of each light that casts shadows
    Packet packet;
    Path path;
    Surface surface;
    const WorldMaterial *material; // whose terms the surface has, or NULL
} Shading;

static void find_shadows(const Vicinity *around, Shading *shading, const FragmentBatch *batch) {
    const World *world = around->world;
    Ball bound = ball_round(batch->contacts, batch->vectors);
    Floats(*seen)[BATCH_VECTORS] = shading->seen;
    for (const WorldLight *light = world->lights.items; light < world->lights.items + world->lights.count; light++) {
        if (!light->shadows)
            continue;
        Shade shade;
        start_shade(&shade, around, light, &batch->element, bound);
        for (int k = 0; k < batch->vectors; k++)
            (*seen)[k] = light_seen(&shade, batch, k);
        seen++;
    }
}

INLINE void start_surface(const Vicinity *around, Shading *shading, const FragmentBatch *batch, int vector) {
    const WorldMaterial *material = &around->world->materials.items[batch->element.member->instance->material];
    const Contact *contact = &batch->contacts[vector];
    Surface *surface = &shading->surface;
    bool physical = material->terms[TERM_PHYSICAL] > 0;
    // Making a physical surface's BSDF changes its terms.
    if (shading->material != material || physical)
        for (int term = 0; term < TERM_COUNT; term++)
            surface->terms[term] = splat(material->terms[term]);
    shading->material = material;
    surface->hit = ~no_lanes();
    surface->from_inside = no_lanes();
    surface->point = contact->point;
    surface->face = surface->normal = surface->smooth = contact->normal;
    surface->curvature = 1 / contact->radius;
    surface->width = batch->footprints[vector];
    surface->color = splat3(batch->color);
    shading->path.cones.rays.direction = batch->directions[vector];
    if (physical)
        widen_for_curvature(surface, surface->hit);
}

OUTLINE Scatter scatter_soft_light_on(const Site *site, const FragmentBatch *batch, int vector) {
    const Floats(*values)[BATCH_VECTORS] = batch->soft_light;
    SoftLight soft = open_sky();
    if (site->packet->world->occlusion_distance > 0)
        soft.glossy_open = soft.occlusion = values[0][vector];
    if (site->packet->world->surroundings.shadows) {
        soft.environment = (Vecs){values[1][vector], values[2][vector], values[3][vector]};
        soft.glossy_open = luminance(soft.environment);
    }
    Scatter scatter = scatter_soft_light(site, &soft);
    if (any(site->bsdf->glossy))
        scatter.tinted = plus(scatter.tinted, scaled(times(scatter.tinted, site->bsdf->albedo),
                                                     NEIGHBOURS_BRIGHTNESS * (1 - soft.glossy_open)));
    return scatter;
}

INLINE Vecs shade_vector(const Vicinity *around, Shading *shading, const FragmentBatch *batch, int vector) {
    const World *world = around->world;
    Surface *surface = &shading->surface;
    Bsdf bsdf;
    start_surface(around, shading, batch, vector);
    bool plain = !(shading->material->terms[TERM_PHYSICAL] > 0);
    make_bsdf(world, surface, batch->directions[vector], &bsdf, plain);
    const Site site = {&shading->packet, &shading->path, surface, &bsdf, splat_int(0)};
    Scatter scatter = {scaled(splat3(world->ambient), surface->terms[TERM_AMBIENT]), zero3()};
    if (!plain || world->surroundings.count)
        scatter = scatter_soft_light_on(&site, batch, vector);
    else if (world->occlusion_distance > 0)
        scatter.tinted = scaled(scatter.tinted, batch->soft_light[0][vector]);
    Floats(*seen)[BATCH_VECTORS] = shading->seen;
    for (const WorldLight *light = world->lights.items; light < world->lights.items + world->lights.count; light++) {
        Incident incident = light_incident(light, surface->point);
        Floats cosine = dot(surface->normal, incident.direction), strength = only(positive(cosine), incident.strength);
        if (light->shadows)
            strength *= (*seen++)[vector];
        if (any(positive(strength)))
            add_light(&scatter, &site, light, &incident, cosine, strength, false);
    }
    return plus(color_at(surface->terms + TERM_EMISSION),
                plus(times(scatter.tinted, surface->color), scatter.highlights));
}

// Finds the batch's points and the shade on them, after which each of its vectors can be shaded.
static void light_batch(const Vicinity *around, Shading *shading, FragmentBatch *batch) {
    const World *world = around->world;
    const void *color = element_color(world, &batch->element);
    __builtin_prefetch(color);
    for (int k = 0; k < batch->vectors; k++) {
        const Centroids *at = &batch->centroids[k];
        Rays rays = rays_through(around->view, at->x, at->y);
        batch->directions[k] = rays.direction;
        batch->contacts[k] = touch_element(&batch->element, rays);
        batch->footprints[k] = pixel_width_at(around->view, -batch->contacts[k].point.z) * vsqrt(at->coverage);
    }
    if (world->occlusion_distance > 0 || world->surroundings.shadows)
        find_occlusion(around, &shading->occlusion, batch);
    find_shadows(around, shading, batch);
    memcpy(&batch->color, color, sizeof batch->color);
}
