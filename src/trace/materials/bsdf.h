// How a surface shares out the light that meets it. A classic material states its weights. A physical one is glTF's
// metallic-roughness model, with the energy that GGX loses put back (Turquin, "Practical multiple scattering
// compensation for microfacet models", 2019); its diffuse part becomes a classic one's.
#pragma once

#include "trace/environment/ggx_table.h"
#include "trace/materials/surface.h"
#include "trace/simd/ggx.h"

// All but the diffuse part. What is for physical lanes is set only where `physical` has any.
typedef struct {
    Vecs mirror, transmitted; // the weights of the two sharp rays
    Vecs refracted;           // the second one's direction
    Floats undimmed;          // what a classic Fresnel term leaves of the scattered light
    Mask transmits, physical, glossy, frosted;

    Vecs albedo, frosting;     // the weights of the two blurred lobes
    Vecs facing, grazing;      // Schlick's Fresnel term for highlights, at its two ends
    Floats alpha, unit_albedo; // the second is the lobe's own, with a Fresnel term of 1
    Vecs lobe_direction;       // where to read blurred surroundings, and at what roughness
    Floats lobe_roughness;
} Bsdf;

INLINE Vecs highlight_tint(const Surface *surface) {
    return mix3(grey(splat(1)), surface->color, surface->terms[TERM_TINT]);
}

INLINE Vecs kept_above(Vecs direction, Vecs face) {
    return along(direction, face, -2 * vmin(dot(direction, face), splat(0)));
}

// The index on the ray's side over that on the other. A thin sheet bends nothing.
INLINE Floats index_ratio(const Surface *surface) {
    Floats ior = surface->terms[TERM_IOR];
    return vselect(positive(surface->terms[TERM_THIN]), splat(1), vselect(surface->from_inside, ior, 1 / ior));
}

// By Snell's law. `reflectance` is what Fresnel's equations say, and so exactly 1 past the critical angle.
INLINE Vecs refract(Vecs direction, Vecs normal, Floats ratio, Floats *reflectance) {
    Floats incoming = vclamp(-dot(direction, normal), 0, 1);
    Floats outgoing_squared = 1 - ratio * ratio * (1 - incoming * incoming);
    Floats outgoing = vsqrt(vmax(outgoing_squared, splat(0)));
    Floats across = (ratio * incoming - outgoing) / (ratio * incoming + outgoing + 1e-20f);
    Floats within_plane = (incoming - ratio * outgoing) / (incoming + ratio * outgoing + 1e-20f);
    *reflectance = vselect(positive(outgoing_squared), (across * across + within_plane * within_plane) / 2, splat(1));
    return along(scaled(direction, ratio), normal, ratio * incoming - outgoing);
}

// A solid's colour is shared between the way in and the way out.
INLINE Vecs transmission_tint(const Surface *surface) {
    Vecs color = surface->color;
    return vselect3(positive(surface->terms[TERM_THIN]), color, (Vecs){vsqrt(color.x), vsqrt(color.y), vsqrt(color.z)});
}

// The part of a shadow ray that one surface lets by. Physical glass casts more shadow toward its rim.
INLINE Floats surface_transmittance(const Surface *surface, Vecs direction) {
    const Floats *terms = surface->terms;
    Floats clear =
        0.96f * (1 - schlick_weight(-dot(direction, surface->normal))) * luminance(transmission_tint(surface));
    Floats physical = vmin(terms[TERM_TRANSMIT], splat(1)) * (1 - terms[TERM_METALLIC]) * clear;
    return mix(splat(1), vselect(positive(terms[TERM_PHYSICAL]), physical, terms[TERM_TRANSMIT]), terms[TERM_ALPHA]);
}

// The four numbers of a GgxTable.
INLINE void look_up_lobe(const GgxTable *table, Floats roughness, Floats cosine, Mask lanes, Floats values[4]) {
    const float last = GGX_TABLE_SIDE - 1.001f;
    Floats x = vclamp(vsqrt(cosine), 0, 1) * last, y = vclamp(roughness, 0, 1) * last;
    Ints index = to_ints(y) * GGX_TABLE_SIDE + to_ints(x);
    Floats corners[4];
    LaneIndices lefts;
    spill_indices(&lefts, (Ints)only(lanes, (Floats)index));
    load_corners(table->entries, GGX_TABLE_SIDE, &lefts, corners);
    for (int byte = 0; byte < 4; byte++) {
        Floats at[4];
        for (int k = 0; k < 4; k++)
            at[k] = to_floats((Ints)((Bits)corners[k] >> 8 * byte & 255));
        values[byte] =
            only(lanes, mix(mix(at[0], at[1], vfract(x)), mix(at[2], at[3], vfract(x)), vfract(y)) * (1.0f / 255));
    }
}

// Also turns the surface's physical lanes into plain matte ones, with the weight that is left for that.
OUTLINE void add_physical_lobes(const World *world, Surface *surface, Vecs direction, Floats reflectance, Bsdf *bsdf) {
    Floats *terms = surface->terms, roughness = terms[TERM_ROUGHNESS], metallic = terms[TERM_METALLIC], lobe[4];
    Mask lanes = bsdf->physical, polished = lanes & positive(terms[TERM_POLISHED]);
    look_up_lobe(world->surroundings.ggx, roughness, vmax(-dot(direction, surface->normal), splat(0)), lanes, lobe);
    Floats unit = vselect(lanes, lobe[0], splat(1)), grazing = lobe[1] * lobe[1], lost = 1 / unit - 1;
    Floats root = (terms[TERM_IOR] - 1) / (terms[TERM_IOR] + 1), coat = root * root, coat_gain = 1 + coat * lost;
    Floats coat_albedo = unit * mix(coat, splat(1), grazing) * coat_gain;
    Vecs metal = {vmin(surface->color.x, splat(1)), vmin(surface->color.y, splat(1)), vmin(surface->color.z, splat(1))};
    Vecs metal_gain = along(grey(splat(1)), metal, lost);
    Vecs metal_albedo = times(scaled(mix3(metal, grey(splat(1)), grazing), unit), metal_gain);

    // From inside frosted glass, each facet decides for itself whether it turns a ray back.
    Floats glass = vmin(terms[TERM_TRANSMIT], splat(1));
    Floats glass_albedo = vselect(positive(terms[TERM_THIN]), coat_albedo,
                                  vselect(polished, reflectance, only(~surface->from_inside, coat_albedo)));
    Vecs through = scaled(transmission_tint(surface), (1 - metallic) * glass * (1 - glass_albedo));
    bsdf->albedo = mix3(grey(mix(coat_albedo, glass_albedo, glass)), metal_albedo, metallic);
    bsdf->frosting = through;
    bsdf->mirror = vselect3(lanes, only3(polished, bsdf->albedo), bsdf->mirror);
    bsdf->transmitted = vselect3(lanes, only3(polished, through), bsdf->transmitted);
    bsdf->undimmed = vselect(lanes, splat(1), bsdf->undimmed);
    bsdf->glossy = lanes & ~polished & positive(max_component(bsdf->albedo));
    bsdf->frosted = lanes & ~polished & positive(max_component(through));
    bsdf->facing = mix3(grey(coat * coat_gain), times(metal, metal_gain), metallic);
    bsdf->grazing = mix3(grey(coat_gain), metal_gain, metallic);
    bsdf->alpha = vmax(roughness * roughness, splat(1e-3f));
    bsdf->unit_albedo = unit;
    bsdf->lobe_direction = vnormalize(mix3(reflect(direction, surface->normal), surface->normal, lobe[2]));
    bsdf->lobe_roughness = lobe[3];

    Floats diffuse = (1 - metallic) * (1 - glass) * (1 - coat_albedo);
    terms[TERM_DIFFUSE] = vselect(lanes, diffuse, terms[TERM_DIFFUSE]);
    terms[TERM_AMBIENT] = vselect(lanes, diffuse, terms[TERM_AMBIENT]);
    terms[TERM_SPECULAR] = only(~lanes, terms[TERM_SPECULAR]);
    terms[TERM_HIGHLIGHT_EDGE] = vselect(lanes, splat(2), terms[TERM_HIGHLIGHT_EDGE]);
}

// With `fresnel`, what is opaque turns into a mirror toward grazing.
INLINE void add_grazing_mirror(const Surface *surface, Vecs direction, Floats transmit, Bsdf *bsdf) {
    Floats grazing = surface->terms[TERM_FRESNEL] * schlick_weight(-dot(direction, surface->normal));
    bsdf->mirror = plus(bsdf->mirror, grey(grazing * vmax(1 - transmit - surface->terms[TERM_REFLECT], splat(0))));
    bsdf->undimmed = 1 - grazing;
}

// With `fresnel`, glass reflects as Fresnel's equations say.
OUTLINE void add_fancy_lobes(const World *world, Surface *surface, Vecs direction, Bsdf *bsdf) {
    const Floats *terms = surface->terms;
    Floats reflectance = splat(0);
    add_grazing_mirror(surface, direction, terms[TERM_TRANSMIT], bsdf);
    bsdf->transmits = surface->hit & positive(terms[TERM_TRANSMIT]);
    bsdf->transmitted = zero3();
    if (any(bsdf->transmits)) {
        Vecs refracted = refract(direction, surface->normal, index_ratio(surface), &reflectance);
        Floats turned_back = vselect(less(reflectance, splat(1)), terms[TERM_FRESNEL] * reflectance, splat(1));
        bsdf->refracted = vnormalize(kept_above(refracted, scaled(surface->face, splat(-1))));
        bsdf->transmitted = grey(terms[TERM_TRANSMIT] * (1 - turned_back));
        bsdf->mirror = plus(bsdf->mirror, grey(terms[TERM_TRANSMIT] * turned_back));
    }
    bsdf->physical = surface->hit & positive(terms[TERM_PHYSICAL]);
    if (any(bsdf->physical))
        add_physical_lobes(world, surface, direction, reflectance, bsdf);
}

// Once for a surface, which it may change. `direction` is the ray's.
INLINE void make_bsdf(const World *world, Surface *surface, Vecs direction, Bsdf *bsdf, bool simple) {
    bsdf->mirror = scaled(highlight_tint(surface), surface->terms[TERM_REFLECT]);
    bsdf->transmits = bsdf->physical = bsdf->glossy = bsdf->frosted = no_lanes();
    bsdf->undimmed = splat(1);
    if (simple && world->fancy)
        add_grazing_mirror(surface, direction, splat(0), bsdf);
    else if (world->fancy)
        add_fancy_lobes(world, surface, direction, bsdf);
}

// A physical highlight, as a part of the light's colour. A light with a size is taken at its point that is nearest to
// the mirror ray, and dimmed by as much as that widens the lobe (after Karis, 2013).
INLINE Vecs physical_highlight(const Bsdf *bsdf, Vecs normal, Vecs direction, Vecs to_light, Floats sine,
                               Floats alpha) {
    Vecs half = vnormalize(minus(to_light, direction)), aside = cross(half, normal);
    Floats light_cosine = vmax(dot(normal, to_light), splat(0)),
           view_cosine = vmax(-dot(normal, direction), splat(1e-3f));
    Floats radius = sine / 2,
           dimming = alpha * alpha /
                     (alpha * alpha + (PI / 2) * (1 - alpha) * alpha * radius + (1 - alpha) * radius * radius);
    Floats strength = ggx_density(dot(aside, aside), alpha) * dimming *
                      ggx_visibility(view_cosine, light_cosine, alpha) * light_cosine;
    return scaled(mix3(bsdf->facing, bsdf->grazing, schlick_weight(dot(half, to_light))), strength);
}
