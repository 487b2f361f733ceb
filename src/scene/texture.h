// An image with its ever smaller copies, so that a lookup can average over any footprint.
#pragma once

#include "base/image.h"
#include "base/memory.h"
#include "scene/scene.h"

enum { TEXTURE_LEVELS = 16 };

typedef struct {
    int width, height;
    const float (*texels)[3]; // top row first
} TextureLevel;

struct Texture {
    int level_count;
    TextureLevel levels[TEXTURE_LEVELS];
};

// Copies a PIXELS_FLOAT image into the arena.
const Texture *texture_create(Arena *arena, const Image *image, Report *report);
