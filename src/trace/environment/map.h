// A panorama made ready to light a scene: its suns, and the rest of it blurred for every roughness and listed by
// importance. Directions are in the panorama's own space: x east, y up and z south, with its middle toward -z.
#pragma once

#include "base/memory.h"
#include "base/pool.h"
#include "trace/simd/floats.h"

enum {
    SUNS_MAX = 4,
    BLUR_LEVELS = 7, // level k > 0 is blurred as by a roughness of k / 6, so the last is the irradiance over pi
    BLUR_SIDE = 256, // of level 0; each level has half the one before, down to BLUR_SIDE_MIN
    BLUR_SIDE_MIN = 32,
    BLUR_STRIDE = BLUR_SIDE + 1, // texels lie on the corners of an octahedral map's cells, so its folds have no seam
    IMPORTANCE_BITS = 6,
    IMPORTANCE_COUNT = 1 << 2 * IMPORTANCE_BITS,
};

// Within this cosine of a sun, about 5 degrees, its light has been taken out of the rest.
#define SUN_REACH 0.9962f

// Nine bits for each of red, green and blue from the lowest, then five of a shared exponent: see unpack_colors.
typedef uint32_t PackedColor;

typedef struct {
    Float3 direction;
    Float3 color; // as a directional light's: the integral of its radiance, over pi
    float sine;   // of its angular radius
} Sun;

typedef struct EnvironmentMap {
    const Texture *image; // or NULL
    float unit;           // what every packed colour is to be multiplied by
    int sun_count;
    Sun suns[SUNS_MAX];
    PackedColor blurred[BLUR_LEVELS][BLUR_STRIDE * BLUR_STRIDE];

    // A grid of equally likely axes, each as x and z in 16 signed bits, and the radiance over the probability along it
    // and against it. A surface takes the end that is above its horizon, so that no ray is wasted.
    struct {
        uint32_t axis;
        PackedColor weights[2];
    } samples[IMPORTANCE_COUNT];
} EnvironmentMap;

typedef enum {
    PANORAMA_EVEN,      // 1 all round
    PANORAMA_UPPER,     // 1 overhead, easing to 0 below the horizon; with its mirror image it makes 1
    PANORAMA_WHOLE,     // an image, suns and all
    PANORAMA_WITH_SUNS, // an image, with its suns taken out to be lights
} PanoramaKind;

typedef struct {
    PanoramaKind kind;
    const Texture *image;
    EnvironmentMap *map;
} CachedEnvironment;

// Starts zeroed. Maps last as long as it does.
typedef LIST(CachedEnvironment) EnvironmentCache;

const EnvironmentMap *environment_map(EnvironmentCache *cache, PanoramaKind kind, const Texture *image, Pool *pool,
                                      Report *report);
void environment_cache_free(EnvironmentCache *cache);
