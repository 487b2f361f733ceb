// What shading asks of each kind of light that has a place or a direction. A kind NAME gives:
//
//   Incident NAME_incident(light, point)            the way to its middle, and how strong it is before any shadow
//   Vecs NAME_sample(light, incident, at, rim, &d)  the way and the distance to one of its points, evenly over `at`;
//                                                   with `rim`, only to those on its outline
//   Vecs NAME_nearest(light, incident, way, scale, &sine)
//                                                   as if it were `scale` times as large: the way to its point that is
//                                                   nearest to `way`, and the sine of the angular radius of a disc as
//                                                   large as it looks
#pragma once

#include "trace/sampling/sobol.h"
#include "trace/world/light.h"

typedef struct {
    Vecs direction;
    Floats distance;
    Floats strength; // as a part of the light's colour
} Incident;

// Of the angular radius of a cone that holds all of the light.
INLINE Floats light_sine(const WorldLight *light, const Incident *incident) {
    return light->kind == LIGHT_DIRECTIONAL ? splat(light->radius) : vmin(light->radius / incident->distance, splat(1));
}

// These two serve any light that looks round.
INLINE Vecs round_light_sample(const WorldLight *light, const Incident *incident, Uvs at, bool rim, Floats *distance) {
    Vecs tangent, bitangent, point = sample_disc((Uvs){rim ? splat(1) : at.u, at.v});
    orthonormal_basis(incident->direction, &tangent, &bitangent);
    Vecs aside = scaled(along(scaled(tangent, point.x), bitangent, point.y), light_sine(light, incident));
    *distance = incident->distance;
    return along(aside, incident->direction, vsqrt(vmax(1 - dot(aside, aside), splat(0))));
}

INLINE Vecs round_light_nearest(const WorldLight *light, const Incident *incident, Vecs way, Floats scale,
                                Floats *sine) {
    *sine = light_sine(light, incident) * scale;
    Floats cosine = vsqrt(1 - *sine * *sine), alignment = dot(way, incident->direction);
    Vecs aside = vnormalize(along(way, incident->direction, -alignment));
    return vselect3(less(cosine, alignment), way, along(scaled(incident->direction, cosine), aside, *sine));
}
