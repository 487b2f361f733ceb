// A material as the kernel sees it.
#pragma once

#include "trace/simd/floats.h"

// Below this roughness a lobe is narrower than half a degree, and one mirror ray stands for it.
#define MIRROR_ROUGHNESS 0.06f

// The numbers of a material that the shading equation takes: its parameters, and what follows from the rest of it.
#define AS_TERM(NAME, ...) TERM_##NAME,
typedef enum {
    MATERIAL_PARAMETERS(AS_TERM) // in their table's order
    TERM_HIGHLIGHT_EDGE,         // the cosine below which a classic highlight is too faint to matter
    TERM_FRESNEL,                // these four are 0 or 1
    TERM_PHYSICAL,
    TERM_POLISHED,
    TERM_THIN,
    TERM_ALPHA,     // the part of the surface that is there
    TERM_OCCLUSION, // the part of the surroundings' light that a map lets in
    TERM_EMISSION,  // red, then green and blue
    TERM_COUNT = TERM_EMISSION + 3
} Term;
#undef AS_TERM

// The others are read only in a world that has `fancy` materials.
static inline bool is_plain_term(int term) {
#define IF_CLASSIC(NAME, name, kinds, ...) | ((kinds) == FOR_CLASSIC) << TERM_##NAME
    return (1 << TERM_HIGHLIGHT_EDGE | 1 << TERM_FRESNEL MATERIAL_PARAMETERS(IF_CLASSIC)) >> term & 1;
#undef IF_CLASSIC
}

// What varies over a surface.
enum {
    VARIES_AT_ALL = 1,
    VARIES_IN_PASSING = 2, // its alpha, `transmit` or roughness
};

typedef struct {
    float terms[TERM_COUNT];
    Float3 color, pattern_color;
    unsigned varies;
    bool simple; // classic, opaque and even, and gives off no light
    PatternKind pattern;
    BumpKind bump;
    float pattern_count, pattern_size, bump_strength, bump_size;
    const Texture *pattern_image, *bump_image;
    const MaterialMaps *maps;      // or NULL
    uint8_t maps_alike[MAP_COUNT]; // for each kind, a bit for each that has its size and lies as it does
} WorldMaterial;

_Static_assert(MAP_COUNT <= 8, "a byte has a bit for each kind of map");

static inline bool same_placement(const TextureMap *a, const TextureMap *b) {
    bool same = a->uv_set == b->uv_set && a->transformed == b->transformed;
    for (int k = 0; same && a->transformed && k < 6; k++)
        same = a->transform[k / 3][k % 3] == b->transform[k / 3][k % 3];
    return same;
}

// Whether the map's colours are averaged with its alpha as their weight.
static inline bool alpha_dims_map(const MaterialMaps *maps, MapKind kind) {
    const Texture *texture = maps->maps[kind].texture;
    return texture && !texture->opaque &&
           (kind == MAP_COLOR ? maps->alpha_mode != ALPHA_OPAQUE : kind == MAP_EMISSION && maps->clear_is_dark);
}

WorldMaterial compile_material(const Material *material);

// Whether a shadow ray may pass some of it.
bool material_is_translucent(const Material *material);

// Whether one may by the alpha of the mesh's vertices.
bool mesh_is_translucent(const Material *material, const Mesh *mesh);
