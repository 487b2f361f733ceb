// The options of MTL's maps. libassimp drops -s and -o, and takes the file's name for their third number where they
// have only two. So they are taken out, and their numbers pass through it as the start of that name.
#pragma once

#include "load/model/draft/span.h"

// Appends a material library as libassimp is to read it.
void mtl_rewrite(Import *import, Span text, Buffer *out);

// Gives the name of the file, and where the map had a scale or an offset, sets its transform.
const char *mtl_take_transform(const char *name, TextureMap *map);
