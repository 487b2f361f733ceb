// A model's nodes and meshes at a time within its clips.
#pragma once

#include "animation/model/model.h"
#include "base/memory.h"
#include "base/pool.h"

// Some clips of a model, which play together.
typedef struct {
    const Model *model;
    const Channel *(*channels)[PATH_COUNT]; // what moves each node, or NULL
    bool *travels;                          // of each node: it or an ancestor has a channel
    double duration;                        // the last key's time
} Motion;

// Where two clips move the same thing, the later one counts. `count` may be 0.
bool motion_create(Motion *motion, const Model *model, const Clip *clips, size_t count, Arena *arena, Report *report);

// From a node's space to the model's. It follows the node's ancestors, so it needs no pose.
Affine motion_locate(const Motion *motion, uint32_t node, double seconds);

// One use of a mesh, as posed.
typedef struct {
    const Mesh *mesh;
    Affine to_model;
} PosedPart;

typedef struct ModelPose ModelPose;

ModelPose *model_pose_create(const Motion *motion, Report *report);
void model_pose_destroy(ModelPose *pose);

// Gives one for each of the model's parts, which last until the next call. The pool may be NULL.
const PosedPart *model_pose_at(ModelPose *pose, double seconds, Pool *pool);
