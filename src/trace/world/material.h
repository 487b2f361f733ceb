// A material as the kernel sees it.
#pragma once

#include "trace/simd/floats.h"

// The numbers of a material that the shading equation takes.
typedef enum {
    TERM_AMBIENT,
    TERM_DIFFUSE,
    TERM_SPECULAR,
    TERM_SHININESS,
    TERM_HIGHLIGHT_EDGE, // the cosine below which the highlight is too faint to matter
    TERM_TINT,
    TERM_REFLECT,
    TERM_PLAIN_COUNT, // the rest are read only in a world that has `fancy` materials
    TERM_TRANSMIT = TERM_PLAIN_COUNT,
    TERM_IOR,
    TERM_FRESNEL,
    TERM_EMISSION,
    TERM_COUNT = TERM_EMISSION + 3
} Term;

typedef struct {
    float terms[TERM_COUNT];
    Float3 color, pattern_color;
    PatternKind pattern;
    BumpKind bump;
    float pattern_count, pattern_size, bump_strength, bump_size;
    const Texture *pattern_image, *bump_image;
} WorldMaterial;
