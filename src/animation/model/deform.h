// Morph targets and linear blend skinning.
#pragma once

#include "animation/model/model.h"
#include "base/memory.h"
#include "base/pool.h"

typedef struct Deformer Deformer;

// It lives in the arena, with room for one posed copy of the mesh.
Deformer *deformer_create(const ModelMesh *mesh, Arena *arena, Report *report);

// `nodes` lead from each node's space to the model's. So does `to_model` from the mesh's, which a skin changes. The
// mesh keeps its revision where it has kept its shape.
const Mesh *deform(Deformer *deformer, const Affine *nodes, const double *weights, Pool *pool, Affine *to_model);
