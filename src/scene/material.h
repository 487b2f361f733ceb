// How a surface looks, at one moment.
#pragma once

#include "scene/texture.h"

// Which kinds of material take a parameter.
typedef enum { FOR_BOTH, FOR_CLASSIC, FOR_PHYSICAL } MaterialKinds;

// A material's numbers. A row makes the key, its track, and the TERM_ that shading reads.
// X(NAME, name, kinds, default, range, help), where `range` is NOT_NEGATIVE, POSITIVE or FRACTION.
#define MATERIAL_PARAMETERS(X) \
    X(AMBIENT, ambient, FOR_CLASSIC, 1, NOT_NEGATIVE, "The weight of ambient light.") \
    X(DIFFUSE, diffuse, FOR_CLASSIC, 1, NOT_NEGATIVE, "The weight of matte shading.") \
    X(SPECULAR, specular, FOR_CLASSIC, 0.25, NOT_NEGATIVE, "The weight of highlights.") \
    X(SHININESS, shininess, FOR_CLASSIC, 60, NOT_NEGATIVE, "The highlights' exponent: higher is tighter.") \
    X(TINT, tint, FOR_CLASSIC, 0, FRACTION, \
      "How far highlights and reflections take the surface's colour, as on a metal.") \
    X(REFLECT, reflect, FOR_CLASSIC, 0, NOT_NEGATIVE, "The weight of the mirror ray.") \
    X(TRANSMIT, transmit, FOR_BOTH, 0, NOT_NEGATIVE, \
      "The weight of the refracted ray, and the fraction of light that each surface lets into its shadow.") \
    X(IOR, ior, FOR_BOTH, 1.5, POSITIVE, "The index of refraction.") \
    X(ROUGHNESS, roughness, FOR_PHYSICAL, 0.5, FRACTION, \
      "From polished to matte. This or `metallic` makes the material physical.") \
    X(METALLIC, metallic, FOR_PHYSICAL, 0, FRACTION, "0 is plastic, paint or glass, and 1 is metal.")

typedef enum {
    PATTERN_NONE,
    PATTERN_STRIPES,
    PATTERN_BANDS,
    PATTERN_CHECKER,
    PATTERN_NOISE,
    PATTERN_IMAGE
} PatternKind;

typedef enum { BUMP_NONE, BUMP_ROUGH, BUMP_DIMPLES, BUMP_IMAGE } BumpKind;

typedef enum { WRAP_REPEAT, WRAP_CLAMP, WRAP_MIRROR } Wrap;

// A picture that multiplies one of a material's values. On a mesh with texture coordinates it is laid as glTF says;
// on anything else as an image pattern is, and then only `texture` and `channel` count.
typedef struct {
    const Texture *texture; // or NULL
    int channel;            // 0 to 3, where one number is wanted
    int uv_set;             // 0 or 1
    Wrap wrap_u, wrap_v;
    bool nearest;          // texels stay square when magnified
    bool transformed;      // else `transform` is not read
    float transform[2][3]; // rows that take (u, v, 1) to the picture's own u and v, with v = 0 at its bottom
} TextureMap;

typedef enum {
    MAP_COLOR, // its alpha multiplies `alpha` too
    MAP_ALPHA,
    MAP_EMISSION,
    MAP_ROUGHNESS,
    MAP_METALLIC,
    MAP_TRANSMIT,
    MAP_NORMAL,    // in tangent space, with green toward the picture's top
    MAP_OCCLUSION, // dims light from the surroundings
    MAP_COUNT
} MapKind;

typedef enum {
    ALPHA_OPAQUE, // alpha is ignored
    ALPHA_MASK,   // the surface is there wherever alpha reaches `alpha_cutoff`
    ALPHA_BLEND,  // alpha is the part of the surface that is there
} AlphaMode;

// Pictures, and what goes with them. None of it moves.
typedef struct {
    TextureMap maps[MAP_COUNT];
    double normal_scale, occlusion_strength; // read only with their maps
    AlphaMode alpha_mode;
    double alpha, alpha_cutoff; // read only where the mode needs them; `alpha` multiplies the maps' and the vertices'
    bool one_sided;             // the camera and mirrors see through a triangle's back
    bool thin;                  // what is transmitted goes straight on, as through a sheet
    bool clear_is_dark;         // the emission map's alpha dims it; glTF ignores that alpha
    const Texture *coverage;    // see material_maps_finish
} MaterialMaps;

// So that an alpha which equals the cutoff passes, whatever the rounding.
#define ALPHA_TOLERANCE 1e-4f

// Call once the maps are filled in. For ALPHA_MASK, it makes a picture of how much of each texel passes the cutoff,
// by which a cut-out keeps its coverage at a distance.
bool material_maps_finish(MaterialMaps *maps, Arena *arena, Report *report);

// The map that most decides alpha, with its channel; NULL where none does.
static inline const TextureMap *alpha_map(const MaterialMaps *maps, int *channel) {
    const TextureMap *own = &maps->maps[MAP_ALPHA], *color = &maps->maps[MAP_COLOR];
    *channel = own->texture ? own->channel : 3;
    if (own->texture)
        return own;
    return color->texture && !color->texture->opaque ? color : NULL;
}

// Sizes are in the object's own space, before `to_world`.
typedef struct {
    Vec3 color, emission;
#define AS_MEMBER(NAME, name, ...) double name;
    MATERIAL_PARAMETERS(AS_MEMBER)
#undef AS_MEMBER
    bool physical; // glTF's metallic-roughness model; else the classic weights
    bool fresnel;
    struct {
        PatternKind kind;
        Vec3 color;
        double count, size;
        const Texture *image;
    } pattern;
    struct {
        BumpKind kind;
        double strength, size;
        const Texture *image;
    } bump;
    const MaterialMaps *maps; // or NULL
} Material;
