// The keys of the background, lights and materials, as loaded.
#pragma once

#include "animation/spec/link.h"
#include "scene/scene.h"
#include "timeline/track.h"

typedef struct {
    BackgroundKind kind;
    Value top, bottom;
    const Texture *image;
} BackgroundSpec;

typedef struct {
    LightKind kind;
    Place place;
    bool shadows, inverse_square, attached_to_camera;
    Value color, intensity, from, spread, position, radius, target, angle, softness, size;
    ObjectLink attach, target_object;
} LightSpec;

typedef struct {
    Value color, emission, ambient, diffuse, specular, shininess, tint, reflect, transmit, ior;
    Value gloss; // where given, it stands for whichever of diffuse, specular and tint are not
    bool fresnel;
    struct {
        PatternKind kind;
        Value color, count, size;
        const Texture *image;
    } pattern;
    struct {
        BumpKind kind;
        Value strength, size;
        const Texture *image;
    } bump;
} MaterialSpec;
