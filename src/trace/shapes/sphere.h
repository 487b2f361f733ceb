// A sphere, stretched or not.
#pragma once

#include "trace/shapes/shape.h"

static Span sphere_span(const Rays *local) {
    return ball_span(*local, (Ball){0, 0, 0, 1});
}

static Vecs sphere_normal(Interaction *interaction) {
    return interaction->local;
}

static const ShapeMethods sphere_methods = {.span = sphere_span, .normal = sphere_normal};

// One that is still round. Rays and surfaces have quicker ways to it than these.
static const ShapeMethods round_sphere_methods = {.span = sphere_span, .normal = sphere_normal};
