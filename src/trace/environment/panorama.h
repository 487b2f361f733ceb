// The steps from a panorama to its EnvironmentMap.
#pragma once

#include "trace/environment/map.h"

// Radiance on a latitude-longitude grid, top row first. Release with free(texels).
typedef struct {
    int width, height;
    Vec3 *texels;
    Vec3 *directions;     // of the texels' middles; these lie in the same memory
    double *solid_angles; // of a texel in each row
} Panorama;

bool panorama_create(Panorama *panorama, int height, Report *report);
void panorama_fill(Panorama *panorama, PanoramaKind kind, const Texture *image);

// `to` is empty, and smaller by a whole factor.
void panorama_shrink(const Panorama *from, Panorama *to);

// Blends the nearest four texels.
Vec3 panorama_at(const Panorama *panorama, Vec3 direction);

// The integral of luminance over the sphere.
double panorama_power(const Panorama *panorama);

// Moves what is small and bright from the panorama into the map's suns.
void extract_suns(Panorama *panorama, EnvironmentMap *map);

bool prefilter(const Panorama *panorama, EnvironmentMap *map, Pool *pool, Report *report);
bool list_by_importance(const Panorama *panorama, EnvironmentMap *map, Report *report);

PackedColor pack_color(Vec3 color);

static inline double luminance_of(Vec3 color) {
    return vec_dot(color, vec3(0.2126, 0.7152, 0.0722));
}

// Where a direction lies on the panorama, from 0 to 1 rightward and downward.
static inline void panorama_place(Vec3 direction, double *u, double *v) {
    *u = 0.5 + atan2(direction.x, -direction.z) / (2 * M_PI);
    *v = acos(clamp(direction.y, -1, 1)) / M_PI;
}
