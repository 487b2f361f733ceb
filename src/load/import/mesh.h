// Builds a triangle mesh from polygons whose corners index positions, texture coordinates and normals separately.
#pragma once

#include "load/core/loader.h"

// Indices count from 1; 0 means none.
typedef struct {
    uint32_t position, uv, normal;
} Corner;

// Starts zeroed.
typedef struct {
    LIST(Vec3) positions, uvs, normals;
    LIST(Corner) polygon;   // the one being gathered
    LIST(Corner) triangles; // three corners each
} MeshBuilder;

// Turns the gathered polygon, of three corners or more, into triangles, and empties it.
bool mesh_close_polygon(MeshBuilder *builder, Place place, Report *report);

// The mesh lives in the arena. `place` is where it was asked for.
const Mesh *mesh_finish(const MeshBuilder *builder, Arena *arena, Place place, Report *report);
void mesh_builder_free(MeshBuilder *builder);

// Adds a Wavefront OBJ text's faces. Stops at the first mistake.
bool read_obj(Loader *loader, const Source *source, MeshBuilder *builder);
