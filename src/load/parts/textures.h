// Pictures that a keyframe file names. Each is made once, however often it is named.
#pragma once

#include "load/core/node.h"
#include "scene/preset.h"

// `color` tells a picture of colours from one of heights. NULL for no node, and on failure.
const Texture *read_texture(Loader *loader, const Node *node, bool color);

const Texture *read_preset(Loader *loader, EnvironmentPreset preset);
