// The keys of the background, lights and materials, as loaded.
#pragma once

#include "animation/spec/link.h"
#include "scene/scene.h"
#include "timeline/track.h"

typedef struct {
    BackgroundKind kind;
    Place place;
    Value top, bottom;
    const Texture *image;
} BackgroundSpec;

typedef struct {
    LightKind kind;
    Place place;
    bool shadows, inverse_square, attached_to_camera;
    Value color, intensity, from, spread, position, radius, target, angle, softness, size, rotate;
    const Texture *image; // an environment's; NULL for the background
    ObjectLink attach, target_object;
} LightSpec;

typedef struct {
    Value color, emission;
#define AS_MEMBER(NAME, name, ...) Value name;
    MATERIAL_PARAMETERS(AS_MEMBER)
#undef AS_MEMBER
    Value gloss; // where given, it stands for whichever of diffuse, specular and tint are not
    bool physical, fresnel;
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
    const MaterialMaps *maps; // or NULL
} MaterialSpec;
