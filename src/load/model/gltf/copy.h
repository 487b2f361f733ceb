// The copy of a glTF file that libassimp is given. It holds only what we have checked, and nodes and materials are
// named by their numbers in the file.
#pragma once

#include "load/model/gltf/document.h"

typedef struct {
    Gltf *gltf;
    json_t *root;
    json_t *buffers, *views, *accessors, *meshes, *materials, *skins, *nodes; // the root's lists
    size_t *copied_accessors; // from 1: as floats, then as whole numbers
    double triangles;
    bool uses_draco;
    bool failed; // with an error reported
} Copy;

// These take over the value, which is NULL where memory ran out. Appending gives its index.
size_t copy_append(Copy *copy, json_t *list, json_t *value);
void copy_set(Copy *copy, json_t *object, const char *key, json_t *value);

// These two give an index in the copy, to take over; or NULL after a failure.
json_t *copy_floats(Copy *copy, const float *numbers, size_t count, size_t width);

// `what` names it in messages. It must have this width; 0 stands for a colour's 3 or 4. Unless `count` points at 0, it
// must have that many elements.
json_t *copy_accessor(Copy *copy, const json_t *index, const char *what, size_t width, size_t *count);

// Adds a mesh, and gives its index: NO_INDEX where it has no triangles, and on failure.
size_t copy_mesh(Copy *copy, const json_t *mesh);
