// A picture in the making, and what may be spent on it.
#pragma once

#include "base/image.h"
#include "trace/world/shortlist.h"
#include "trace/world/world.h"

enum {
    TILE_SIDE = 64, // pixels traced together, a border for their neighbours' sake included
    TILE_PIXELS = TILE_SIDE * TILE_SIDE,
    PATTERN_LEVELS = 11,
    SMALL_LEVEL = 1, // in `min_levels`, this asks for no pattern, but only for the pixel's own ray
    LANES_MAX = 16,  // the kernel reads whole vectors, so what it is given is padded
    SCRATCH_BYTES = 640 << 10,
    TILE_MESHES_BYTES = 1360 << 10,
};

typedef enum {
    RAYS_CAMERA,
    RAYS_SHADOW,
    RAYS_MIRROR,
    RAYS_REFRACTED,
    RAYS_OCCLUSION,
    RAYS_INDIRECT,
    RAY_KINDS
} RayKind;

// What a quality preset spends.
typedef struct {
    float edge_contrast[4]; // in display values: from these on an edge gets 4, 8, 16, 32 rays
    float line_contrast;    // summed over the channels: from this on a thin line is followed
    float smooth_tolerance; // in display values: how far from a ray's value a pixel may be interpolated
    int thin_level;         // the pattern that thin things get, however many they are
    int blur_max;           // samples for a pixel
    float blur_tolerance;   // the noise that is left alone, in display values, over the root of the samples
} Budget;

// Places in a pixel, from its centre.
typedef struct {
    int count;
    const float *x, *y;
} SamplePattern;

// How the camera stood when the shared light was worked out.
typedef struct {
    Optics optics;
    bool moved; // the world has been built again since, and `from_world` leads back
    Transform from_world;
} SharedView;

// Particles that were drawn without rays (see crowd/), to go over all else: premultiplied red, green and blue, and
// coverage. Each plane points at pixel (0, 0), and has 32 pixels of 0 all round.
typedef struct {
    int stride;
    float *planes[4];
} CrowdLayer;

// The whole picture in floats, until its glow has been added: red, green, blue and alpha, then the light to spread.
typedef struct {
    float strength;
    int stride;
    float *planes[7];
} Bloom;

// One picture in the making. All of it is read-only while tiles are traced, but for the pixels that each one owns.
typedef struct {
    const World *world;
    const Budget *budget;
    Image *image;
    float gain;
    Tonemap tonemap;
    bool srgb, dither;
    bool adaptive;                          // for tiles: else each pixel has one ray
    bool undersamples;                      // smooth parts of tiles have fewer
    SamplePattern patterns[PATTERN_LEVELS]; // when adaptive, 2^level places
    const uint8_t *min_levels;              // for each pixel, or NULL: see passes/subpixel.h
    const SharedLight *shared;              // or NULL
    SharedView shared_view;
    const CrowdLayer *crowd;           // or NULL
    const struct Crowd *crowd_members; // read only by crowd/
    const Bloom *bloom;                // or NULL
    const Report *report;
} Picture;

typedef struct {
    uint64_t rays[RAY_KINDS];
    Shortlist shortlists[SHORTLIST_DEPTHS][1 + SHORTLIST_LIGHTS];
    _Alignas(64) char scratch[SCRATCH_BYTES];
    _Alignas(64) char meshes[TILE_MESHES_BYTES]; // never cleared, so that only the part in use takes memory
} ThreadState;
