// A point light that shines within a cone.
#pragma once

#include "trace/lights/point.h"

INLINE Incident spot_incident(const WorldLight *light, Vecs point) {
    Incident incident = point_incident(light, point);
    incident.strength *=
        smoothstep((-dot(incident.direction, splat3(light->direction)) - light->cone_edge) * light->cone_sharpness);
    return incident;
}

#define spot_sample round_light_sample
#define spot_nearest round_light_nearest
