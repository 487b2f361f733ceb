// The GGX microfacet distribution with Smith's height-correlated masking, in lanes. `view` points toward the viewer.
#pragma once

#include "trace/simd/maths.h"

INLINE Vecs reflect(Vecs direction, Vecs normal) {
    return along(direction, normal, -2 * dot(direction, normal));
}

INLINE Floats schlick_weight(Floats cosine) {
    Floats slant = vclamp(1 - cosine, 0, 1), square = slant * slant;
    return square * square * slant;
}

// Pi times the density of normals, from the squared sine, which keeps its digits where the cosine would lose them.
INLINE Floats ggx_density(Floats sine_squared, Floats alpha) {
    Floats ratio = alpha / (sine_squared + (1 - sine_squared) * alpha * alpha);
    return ratio * ratio;
}

INLINE Floats smith_length(Floats cosine, Floats alpha) {
    return vsqrt(alpha * alpha + (1 - alpha * alpha) * cosine * cosine);
}

// Masking and shadowing, over four times the two cosines.
INLINE Floats ggx_visibility(Floats view_cosine, Floats light_cosine, Floats alpha) {
    return 0.5f /
           (light_cosine * smith_length(view_cosine, alpha) + view_cosine * smith_length(light_cosine, alpha) + 1e-12f);
}

// A facet's normal, by how much of the view it fills (Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical
// Caps", 2023).
INLINE Vecs ggx_sample_normal(Vecs normal, Vecs view, Floats alpha, Uvs at) {
    Vecs tangent, bitangent;
    orthonormal_basis(normal, &tangent, &bitangent);
    Vecs seen = vnormalize(
        (Vecs){alpha * dot(view, tangent), alpha * dot(view, bitangent), vmax(dot(view, normal), splat(1e-4f))});
    Floats z = (1 - at.u) * (1 + seen.z) - seen.z, ring = vsqrt(vmax(1 - z * z, splat(0)));
    Vecs half = scaled(normal, z + seen.z + 1e-9f);
    half = along(half, tangent, alpha * (seen.x + ring * cosine_of_turns(at.v)));
    return vnormalize(along(half, bitangent, alpha * (seen.y + ring * sine_of_turns(at.v))));
}

// What a ray that leaves such a facet counts for, before the Fresnel term.
INLINE Floats ggx_sample_weight(Floats view_cosine, Floats light_cosine, Floats alpha) {
    light_cosine = vmax(light_cosine, splat(0));
    return 2 * light_cosine * (view_cosine + smith_length(view_cosine, alpha)) *
           ggx_visibility(view_cosine, light_cosine, alpha);
}
