// What the tracer asks of the kernel: the one source that casts rays, compiled once for each instruction set.
#pragma once

#include "base/image.h"
#include "trace/trace.h"
#include "trace/world.h"

enum {
    TILE_SIDE = 64, // pixels traced together, a border for their neighbours' sake included
    BLOCK_SIDE = 8, // pixels of a blurred picture that get their samples together
    BLOCK_PIXELS = BLOCK_SIDE * BLOCK_SIDE,
    PATTERN_LEVELS = 11,
    LANES_MOST = 16,   // the kernel reads whole vectors, so what it is given is padded
    FIELD_MARGIN = 32, // round a field's planes, so that tiles and filters may run over the picture's edge
    SCRATCH_BYTES = 512 << 10,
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
    float edge_contrast[4];                         // in display values: from these on an edge gets 4, 8, 16, 32 rays
    float line_contrast;                            // summed over the channels: from this on a thin line is followed
    int thin_level;                                 // the pattern that thin things get, however many they are
    float shadow_rays, occlusion_rays, bounce_rays; // for a pixel that needs them
    int field_occlusion_rays, field_bounce_rays;    // for a patch of pixels that share them
    int blur_least, blur_most;                      // samples for a pixel
    float blur_tolerance;                           // in display values
} Effort;

// Places in a pixel, from its centre, padded to a multiple of 4.
typedef struct {
    int count;
    const float *x, *y;
} SamplePattern;

typedef enum {
    FIELD_DISTANCE,
    FIELD_BODY,
    FIELD_PART,
    FIELD_SURFACE, // the same for pixels that may share their light
    FIELD_NORMAL,
    FIELD_OPENNESS = FIELD_NORMAL + 3,
    FIELD_BOUNCED,
    FIELD_PLANES = FIELD_BOUNCED + 3
} FieldPlane;

// Each pixel's first hit and a noisy guess at the soft light there: see kernel/field.h.
typedef struct {
    int period, stride;
    float *planes[FIELD_PLANES]; // each points at pixel (0, 0); the ids are integers' bits
} Field;

// One picture in the making. All of it is read-only while tiles are traced, but for the pixels that each one owns.
typedef struct {
    const World *world;
    const Effort *effort;
    Image *image;
    float gain;
    bool srgb, filmic, dither;
    bool adaptive;                          // else every pixel gets patterns[0]
    SamplePattern patterns[PATTERN_LEVELS]; // when adaptive, 2^level places
    const uint8_t *least_levels;            // for each pixel, or NULL: see thin.h
    const Field *field;                     // or NULL
    const Report *report;
} Picture;

typedef struct {
    uint64_t rays[RAY_KINDS];
    _Alignas(64) char scratch[SCRATCH_BYTES];
} Workbench;

// The sums of a blurred picture's samples.
typedef struct {
    float sums[4][BLOCK_PIXELS];
    float shown[4][BLOCK_PIXELS]; // as of the last judge_block
    int samples, least_samples;
    float change; // between the last two judge_block calls
    bool active;
} Block;

// One sample for every pixel of a block.
typedef struct {
    int index, of;        // `of` is about how many the pixel will get
    float x, y;           // from the pixel's centre
    float lens_u, lens_v; // 0 to 1
} BlurSample;

// A stretch of a ray that is inside a body.
typedef struct {
    uint32_t ray;
    float from, to;
    bool own;
} Chord;

// Rays along -z, for measuring: finds their chords through `body` and through the bodies before it.
typedef struct {
    uint32_t body, count;
    const float *x, *y; // padded to a multiple of LANES_MOST
    float z;
    LIST(Chord) chords;
} Soundings;

typedef struct {
    const char *name;
    // Coordinates are those of the top left pixel. A sharp tile is TILE_SIDE wide, less 2 when adaptive.
    void (*gather_field)(const Picture *picture, int x, int y, Workbench *bench);
    void (*render_tile)(const Picture *picture, int x, int y, Workbench *bench);
    void (*sample_block)(const Picture *picture, int x, int y, const BlurSample *sample, Block *block,
                         Workbench *bench);
    void (*judge_block)(const Picture *picture, Block *block);
    void (*develop_block)(const Picture *picture, int x, int y, const Block *block);
    bool (*sound)(const World *world, Soundings *soundings, Report *report);
} Kernel;

extern const Kernel kernel_generic, kernel_avx2, kernel_avx512;

// The best that the processor has, capped by ORRERY_CPU.
const Kernel *kernel_choose(void);
