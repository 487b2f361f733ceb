// A capped cylinder along y.
#pragma once

#include "trace/shapes/shape.h"

static Span cylinder_span(const Rays *local) {
    return frustum_span(*local, (Float3){0, 1, 0}, 1, 0, -1, 1);
}

static Vecs cylinder_normal(Interaction *interaction) {
    Vecs p = interaction->local;
    Floats zero = splat(0);
    return vselect3(less(vhypot(p.x, p.z), vabs(p.y)), (Vecs){zero, p.y, zero}, (Vecs){p.x, zero, p.z});
}

static Uvs cylinder_uvs(UNUSED const Interaction *interaction, Vecs p, UNUSED float size) {
    return (Uvs){latitude_longitude(p).u, (1 - p.y) / 2};
}

static const ShapeMethods cylinder_methods = {.span = cylinder_span, .normal = cylinder_normal, .uvs = cylinder_uvs};
