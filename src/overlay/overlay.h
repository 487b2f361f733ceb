// Draws a scene's labels and legends over its picture.
#pragma once

#include "base/image.h"
#include "scene/scene.h"

// Holds the font, which is found and loaded on first use. One thread at a time.
typedef struct Overlay Overlay;

Overlay *overlay_create(Report *report);
void overlay_destroy(Overlay *overlay);
bool overlay_draw(Overlay *overlay, const Scene *scene, Image *image, Report *report);
