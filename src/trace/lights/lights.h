// The table of lights, as switches, so that the inner loops make no calls. See light.h.
#pragma once

#include "trace/lights/area.h"
#include "trace/lights/directional.h"
#include "trace/lights/point.h"
#include "trace/lights/spot.h"

#define DISPATCH(AS_CASE) \
    switch (light->kind) { \
        DIRECT_LIGHT_KINDS(AS_CASE) \
    case LIGHT_AMBIENT: \
    case LIGHT_ENVIRONMENT: \
        break; \
    } \
    __builtin_unreachable()

// Kinds may share a function.
// NOLINTBEGIN(bugprone-branch-clone)
INLINE Incident light_incident(const WorldLight *light, Vecs point) {
#define AS_INCIDENT(NAME, name) \
    case LIGHT_##NAME: \
        return name##_incident(light, point);
    DISPATCH(AS_INCIDENT);
}

OUTLINE Vecs light_sample(const WorldLight *light, const Incident *incident, Uvs at, bool rim, Floats *distance) {
#define AS_SAMPLE(NAME, name) \
    case LIGHT_##NAME: \
        return name##_sample(light, incident, at, rim, distance);
    DISPATCH(AS_SAMPLE);
}

INLINE Vecs light_nearest(const WorldLight *light, const Incident *incident, Vecs way, Floats scale, Floats *sine) {
#define AS_NEAREST(NAME, name) \
    case LIGHT_##NAME: \
        return name##_nearest(light, incident, way, scale, sine);
    DISPATCH(AS_NEAREST);
}
// NOLINTEND(bugprone-branch-clone)
