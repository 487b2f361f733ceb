// A movie often holds still. Once a scene has come twice running its picture is kept, and is given again for as long
// as nothing changes. While the camera moves this costs nothing.
#pragma once

#include "base/image.h"
#include "scene/scene.h"

// Starts zeroed.
typedef struct {
    Buffer view, content;      // the last scene's bytes; the content only if the view had not changed
    Buffer revisions, scratch; // of its meshes
    Buffer pixels;             // empty unless they show that scene
    bool worth_keeping;
} Repeat;

// Fills the image where it can. Otherwise the caller renders it, and on success calls repeat_keep.
bool repeat_recall(Repeat *repeat, const Scene *scene, Image *image);
void repeat_keep(Repeat *repeat, const Image *image);
void repeat_free(Repeat *repeat);
