// Lights and the sky as the kernel sees them.
#pragma once

#include "trace/simd/floats.h"

typedef struct {
    LightKind kind;
    bool shadows, soft;
    Float3 color, position, direction;
    float falloff; // the square of the distance at which the light is 1; 0 for no falloff
    float radius;  // of a ball that holds the light; for a directional one, at distance 1
    float cone_edge, cone_sharpness;
    Float3 width, height;
} WorldLight;

typedef struct {
    BackgroundKind kind;
    bool plain;
    Float3 middle, rise;           // the gradient's middle colour, and its change from there to the top
    float band_middle, band_scale; // take the sine of an elevation to -1 at the view's bottom and 1 at its top
    Float3 east, up, south;
    const Texture *image;
} Sky;
