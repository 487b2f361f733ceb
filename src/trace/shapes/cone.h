// A cone with its base at y = -1.
#pragma once

#include "trace/shapes/cylinder.h"

static Span cone_span(const Rays *local) {
    return frustum_span(*local, (Float3){0, 1, 0}, 0.5f, -0.5f, -1, 1);
}

static Vecs cone_normal(Interaction *interaction) {
    Vecs p = interaction->local;
    Floats zero = splat(0), ring = vhypot(p.x, p.z);
    return vselect3(less(vabs(p.y + 1), vabs(ring - (1 - p.y) / 2)), (Vecs){zero, splat(-1), zero},
                    (Vecs){p.x, ring / 2 + 1e-9f, p.z});
}

static const ShapeMethods cone_methods = {.span = cone_span, .normal = cone_normal, .uvs = cylinder_uvs};
