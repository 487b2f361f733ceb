// Reads .gltf and .glb files.
//
// libassimp reads their nodes, meshes, skins and morph targets, from a copy of the JSON that is checked and put in the
// forms that it gets right. We read the rest, of which its older versions lose much: the STEP and CUBICSPLINE
// samplers, cameras, and materials.
#pragma once

#include "load/model/draft/import.h"

// The file's bytes are the first that are served.
bool import_gltf(Import *import);
