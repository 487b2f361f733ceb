// A rectangle. It is as bright as a point light at its middle: its size shapes only shadows and highlights.
#pragma once

#include "trace/lights/point.h"

#define area_incident point_incident

// `x` and `y` run from -1/2 to 1/2.
INLINE Vecs toward_rectangle(const WorldLight *light, const Incident *incident, Floats x, Floats y) {
    return along(along(scaled(incident->direction, incident->distance), splat3(light->width), x), splat3(light->height),
                 y);
}

INLINE Vecs area_sample(const WorldLight *light, const Incident *incident, Uvs at, bool rim, Floats *distance) {
    Floats x = rim ? cosine_of_turns(at.v) : at.u - 0.5f, y = rim ? sine_of_turns(at.v) : at.v - 0.5f;
    Floats reach = rim ? 0.5f / vmax(vabs(x), vabs(y)) : splat(1);
    Vecs way = toward_rectangle(light, incident, x * reach, y * reach);
    *distance = length(way);
    return scaled(way, 1 / *distance);
}

INLINE Vecs area_nearest(const WorldLight *light, const Incident *incident, Vecs way, Floats scale, Floats *sine) {
    Vecs width = splat3(light->width), height = splat3(light->height), normal = splat3(light->direction);
    Floats facing = dot(incident->direction, normal), closing = times_sign(dot(way, normal), facing);
    Floats reach = vabs(facing) / vmax(closing, splat(1e-3f));
    Vecs offset = scaled(minus(scaled(way, reach), incident->direction), incident->distance);
    *sine = vmin(vsqrt(length(cross(width, height)) * vabs(facing) / PI) / incident->distance, splat(1)) * scale;
    Floats x = dot(offset, width) / (dot(width, width) + 1e-30f),
           y = dot(offset, height) / (dot(height, height) + 1e-30f);
    return vnormalize(toward_rectangle(light, incident, times_sign(vmin(vabs(x), scale / 2), x),
                                       times_sign(vmin(vabs(y), scale / 2), y)));
}
