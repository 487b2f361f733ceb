// A signal is a part of the light at a surface that takes many rays to find. One estimator for each serves both the
// G-buffer, where pixels share its rays, and a sample that has to cast its own.
//
// Light from the surroundings is known in closed form where nothing is in the way. Its signals are therefore ratios,
// of what the rays saw to what they would have seen (Heitz and others, "Combining Analytic Direct Illumination and
// Stochastic Shadows", 2018): they have no noise in the open, and bumps and maps keep their detail.
#pragma once

#include "trace/integrator/path.h"

typedef struct {
    SobolPoint first;
    Bits number;  // of the first ray
    Floats count; // a power of two
    Mask active;
    bool unbiased; // a ratio's second half is then the closed form, which is right on average even for one ray
    bool shared;   // they are smoothed with their neighbours', and so are many in all
    bool measures; // `blocked` and `nearness` are wanted
    struct Backlog *backlog; // or NULL, where every ray must be cast at once
} Draws;

typedef struct {
    Floats values[SIGNAL_VALUES_MAX]; // sums, and means once estimate_signal is done
    Floats blocked;                   // how many rays met something
    Floats nearness;                  // the sum over those of 1 / the width on the surface over which that changes
} Estimate;

typedef struct {
    // The lanes that need it, and how much it could change their pixels, as a part of white.
    Mask (*applies)(const Site *site, const WorldLight *light, Floats *weight);
    void (*estimate)(const Site *site, const WorldLight *light, const Draws *draws, Estimate *estimate);
    Dimension dimension;
    float rays;        // for a pixel that it can change by all of white, at the default quality
    float shared_rays; // the same for a sample whose filter reaches four samples each way
    float smoothing;   // the filter's reach, as a part of the width over which the signal changes
    int min_levels;    // of the filter, which are run whatever that width
    float falloff;     // the power of the filter's area by which those get fewer
    float min_share;   // of its rays, where the surface has so much detail that noise hardly shows
    bool is_ratio;     // it has no noise where no ray meets anything
} SignalType;

#define FOR_EACH_DRAW(k, going, draws) \
    for (uint32_t(k) = 0; any((going) &= less(splat((float)(k)), (draws)->count)); (k)++)

INLINE void add_color(Floats values[3], Vecs color) {
    values[0] += color.x;
    values[1] += color.y;
    values[2] += color.z;
}

INLINE Vecs color_at(const Floats values[3]) {
    return (Vecs){values[0], values[1], values[2]};
}

// 1 where there was nothing to see.
INLINE Floats ratio_of(Floats seen, Floats all) {
    return (seen + 1e-20f) / (all + 1e-20f);
}

INLINE void note_blocked(Estimate *estimate, Mask blocked, Floats width) {
    estimate->blocked += only(blocked, splat(1));
    estimate->nearness += only(blocked, 1 / (width + 1e-20f));
}

// Whether pictures lie on the instance, which hide noise.
INLINE bool is_textured(const World *world, int instance) {
    const MaterialMaps *maps = world->materials.items[world->instances.items[instance].material].maps;
    return maps && (maps->maps[MAP_COLOR].texture || maps->maps[MAP_NORMAL].texture);
}

INLINE Floats path_weight(const Path *path) {
    return path->importance * max_component(path->weight);
}

// Weighted by the cosine. Directions that would dive under the true surface are mirrored.
INLINE Vecs sample_hemisphere(const Surface *surface, Uvs at) {
    Vecs tangent, bitangent, point = sample_disc(at);
    orthonormal_basis(surface->smooth, &tangent, &bitangent);
    return kept_above(along(along(scaled(surface->smooth, point.z), tangent, point.x), bitangent, point.y),
                      surface->face);
}
