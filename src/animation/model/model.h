// What a model file holds, whatever its format. It follows glTF 2.0, and is read-only once loaded.
#pragma once

#include "scene/scene.h"

#define NO_NODE UINT32_MAX

// Scale, then rotation, then translation. The rotation is a quaternion: x, y, z, w.
typedef struct {
    double translation[3], rotation[4], scale[3];
} Trs;

typedef struct {
    const char *name;
    uint32_t parent; // an earlier node, or NO_NODE
    Affine local;    // while no clip moves it
    Trs rest;        // the same, for a clip that replaces only some of the three
} ModelNode;

typedef struct {
    uint32_t node;
    Affine inverse_bind; // from the mesh's space to the node's
} Joint;

typedef struct {
    uint32_t joint;
    float weight;
} Influence;

// What is added to each vertex at weight 1. Either may be NULL.
typedef struct {
    const float (*positions)[3], (*normals)[3];
} MorphTarget;

typedef struct {
    Mesh mesh;
    uint32_t material;
    size_t joint_count, target_count;
    const Joint *joints;
    const uint32_t *first_influence; // of each vertex, and one past the last. A vertex's weights add up to 1
    const Influence *influences;
    const MorphTarget *targets;
} ModelMesh;

// One use of a mesh.
typedef struct {
    uint32_t node, mesh;
    const float *weights; // of each morph target, while no clip moves them
} ModelPart;

typedef enum { PATH_TRANSLATION, PATH_ROTATION, PATH_SCALE, PATH_WEIGHTS, PATH_COUNT } ChannelPath;
typedef enum { INTERPOLATION_LINEAR, INTERPOLATION_STEP, INTERPOLATION_CUBIC } Interpolation;

// The keys of one property of one node.
typedef struct {
    uint32_t node;
    ChannelPath path;
    Interpolation interpolation;
    size_t key_count, width; // both above 0
    const float *times;      // in seconds, never falling
    const float *values;     // `width` for each key; a cubic key has an in-tangent, a value and an out-tangent
} Channel;

typedef struct {
    const char *name; // may be empty
    size_t channel_count;
    const Channel *channels;
} Clip;

typedef struct {
    uint32_t node;
    Vec3 forward, up; // in the node's space
    bool orthographic;
    double half_view; // the tangent of half the angle of view, or half an orthographic view's side
    bool horizontal;  // that is across the picture, and not up it
} ModelCamera;

typedef struct {
    size_t node_count, mesh_count, part_count, material_count, clip_count;
    ModelNode *nodes;
    ModelMesh *meshes;
    ModelPart *parts;
    const Material *materials;
    const Clip *clips;
    bool has_camera;
    ModelCamera camera; // the first
    bool z_up;          // what the file or its format says
} Model;

// The channel's `width` numbers at a time. Before the first key and after the last, it holds still.
void channel_sample(const Channel *channel, double seconds, double *out);

Affine trs_to_affine(const Trs *trs);

// Drops any shear. A mirror becomes a negative scale along x.
Trs trs_from_affine(const Affine *m);
