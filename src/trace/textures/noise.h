// Smooth randomness in space.
#pragma once

#include "trace/simd/maths.h"

enum { NOISE_OCTAVES = 4 };

typedef struct {
    Floats value; // within about -1 to 1
    Vecs gradient;
} Noise;

INLINE void add_corner(Noise *noise, Vecs cell, Vecs corner, Vecs offset) {
    offset = plus(minus(offset, corner), grey((corner.x + corner.y + corner.z) / 6));
    cell = plus(cell, corner);
    Bits hash = hash_bits((Bits)to_ints(cell.x) * 0x9e3779b1u + (Bits)to_ints(cell.y) * 0x85ebca77u +
                          (Bits)to_ints(cell.z) * 0xc2b2ae3du);
    Vecs slope = {bits_to_fraction(hash) - 0.5f, bits_to_fraction(hash << 10) - 0.5f,
                  bits_to_fraction(hash << 20) - 0.5f};
    Floats near = vmax(0.5f - dot(offset, offset), splat(0)), cube = near * near * near * 200;
    Floats rise = dot(slope, offset);
    noise->value += cube * near * rise;
    noise->gradient = along(along(noise->gradient, slope, cube * near), offset, -8 * cube * rise);
}

// Perlin's simplex noise: a random slope at each corner of the tetrahedron round the point.
INLINE Noise simplex_noise(Vecs point) {
    Vecs skewed = plus(point, grey((point.x + point.y + point.z) / 3));
    Vecs cell = {vfloor(skewed.x), vfloor(skewed.y), vfloor(skewed.z)};
    Vecs offset = plus(minus(point, cell), grey((cell.x + cell.y + cell.z) / 6));
    Mask xy = less(offset.y, offset.x), yz = less(offset.z, offset.y), xz = less(offset.z, offset.x);
    Floats one = splat(1);
    Noise noise = {0};
    add_corner(&noise, cell, grey(splat(0)), offset);
    add_corner(&noise, cell, (Vecs){only(xy & xz, one), only(~xy & yz, one), only(~xz & ~yz, one)}, offset);
    add_corner(&noise, cell, (Vecs){only(xy | xz, one), only(~xy | yz, one), only(~xz | ~yz, one)}, offset);
    add_corner(&noise, cell, grey(one), offset);
    return noise;
}

// Blotches about 1 across with finer ones on them. Each octave fades out before a pixel `width` across would alias it.
OUTLINE Noise layered_noise(Vecs point, Floats width, float persistence, Mask active) {
    Noise sum = {0};
    float frequency = 0.6f, amplitude = 1;
    for (int octave = 0; octave < NOISE_OCTAVES; octave++) {
        Floats weight = amplitude * smoothstep(2 - 4 * frequency * width);
        Mask seen = active & positive(weight);
        if (!any(seen))
            break;
        Noise noise = simplex_noise(plus(scaled(only3(seen, point), splat(frequency)), grey(splat(17.3f * frequency))));
        sum.value += weight * noise.value;
        sum.gradient = along(sum.gradient, noise.gradient, weight * frequency);
        frequency *= 2.13f;
        amplitude *= persistence;
    }
    return sum;
}
