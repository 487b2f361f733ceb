// A box.
#pragma once

#include "trace/shapes/shape.h"

static Span box_span(const Rays *local) {
    return cube_span(*local);
}

static Vecs box_normal(Interaction *interaction) {
    Vecs p = interaction->local;
    Mask on_x = at_most(max_component(p), vabs(p.x)), on_y = ~on_x & at_most(vabs(p.z), vabs(p.y));
    return (Vecs){only(on_x, p.x), only(on_y, p.y), only(~on_x & ~on_y, p.z)};
}

// Each face shows the whole image, upright from outside.
static Uvs box_uvs(const Interaction *interaction, Vecs p, UNUSED float size) {
    Vecs on = interaction->local;
    Mask on_x = at_most(max_component(on), vabs(on.x)), on_y = ~on_x & at_most(vabs(on.z), vabs(on.y));
    Floats right = vselect(on_x, times_sign(-p.z, on.x), vselect(on_y, p.x, times_sign(p.x, on.z)));
    return (Uvs){(1 + right) / 2, (1 + vselect(on_y, times_sign(p.z, on.y), -p.y)) / 2};
}

static const ShapeMethods box_methods = {.span = box_span, .normal = box_normal, .uvs = box_uvs};
