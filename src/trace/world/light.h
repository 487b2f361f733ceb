// Lights and the sky as the kernel sees them.
#pragma once

#include "trace/environment/ggx_table.h"
#include "trace/environment/map.h"

typedef struct {
    LightKind kind;
    bool shadows, soft;
    bool wide;   // its penumbras are mostly many pixels across
    bool gleams; // it makes highlights on classic materials
    int signal;  // where its shadows are in the shared light; 0 where they are not
    Float3 color, position, direction;
    float falloff;     // the square of the distance at which the light is 1; 0 for no falloff
    float radius;      // of a ball that holds the light; for a directional one, at distance 1
    float slenderness; // the width by which its penumbras may be smoothed, as a part of that ball's
    float cone_edge, cone_sharpness;
    Float3 width, height;
} WorldLight;

typedef struct {
    Float3 east, up, south;
} SkyAxes;

typedef struct {
    BackgroundKind kind;
    bool plain;
    Float3 middle, rise;           // the gradient's middle colour, and its change from there to the top
    float band_middle, band_scale; // take the sine of an elevation to -1 at the view's bottom and 1 at its top
    SkyAxes axes;
    const Texture *image;
    Float3 tint; // multiplies the image
} Sky;

typedef struct {
    const EnvironmentMap *map;
    SkyAxes axes;
    Float3 color, scale; // the second is times the map's unit
    bool shadows;
} WorldEnvironment;

// A list of the environment lights. Their suns are among the other lights.
typedef struct {
    WorldEnvironment *items;
    size_t count, capacity;
    bool shadows, gleams;        // of any
    float brightness;            // their mean radiance, together
    WorldEnvironment background; // where there are none: an image for physical materials to blur, or no map
    const GgxTable *ggx;         // where there are physical materials
    EnvironmentCache maps;
} Surroundings;
