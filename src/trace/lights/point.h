// A point or a ball that shines all round.
#pragma once

#include "trace/lights/light.h"

INLINE Incident point_incident(const WorldLight *light, Vecs point) {
    Vecs way = minus(splat3(light->position), point);
    Floats distance = length(way);
    return (Incident){scaled(way, 1 / distance), distance,
                      light->falloff > 0 ? light->falloff / (distance * distance) : splat(1)};
}

#define point_sample round_light_sample
#define point_nearest round_light_nearest
