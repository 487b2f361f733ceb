// A light from far away, such as the sun.
#pragma once

#include "trace/lights/light.h"

INLINE Incident directional_incident(const WorldLight *light, UNUSED Vecs point) {
    return (Incident){splat3(light->direction), splat(1e18f), splat(1)};
}

#define directional_sample round_light_sample
#define directional_nearest round_light_nearest
