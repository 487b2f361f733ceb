// From an input to one tree: each file merged over the `scene` that it starts from, and the overrides on top.
#pragma once

#include "load/core/node.h"

// Each gives a mapping, or NULL where there is none to go on with.

// A keyframe file, from disk or from text whose paths start at the current folder.
const Node *document_from_file(Loader *loader, const char *path);
const Node *document_from_text(Loader *loader, const char *name, const char *text);

// A piece of the program's own, which no override touches.
const Node *document_built_in(Loader *loader, const char *name, const char *text);

// An override of `scene` must come before the merging, and all others after it.
const Node *apply_scene_override(Loader *loader, const Node *root);
const Node *apply_overrides(Loader *loader, const Node *root);

// The tree's own frame rate, or zeros.
FrameRate document_fps(const Node *root);

bool has_extension(const char *path, const char *extension);
