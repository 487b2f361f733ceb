#include "animation/model/motion.h"

#include <stdlib.h>

#include "animation/model/deform.h"

struct ModelPose {
    const Motion *motion;
    Arena arena;
    bool posed;
    double seconds;
    Affine *nodes; // from each one's space to the model's
    PosedPart *parts;
    Deformer **deformers; // NULL for a rigid part
    double *weights;      // room for those of any part
};

bool motion_create(Motion *motion, const Model *model, const Clip *clips, size_t count, Arena *arena, Report *report) {
    *motion = (Motion){.model = model,
                       .channels = arena_allocate(arena, model->node_count, sizeof *motion->channels, report),
                       .travels = arena_allocate(arena, model->node_count, sizeof(bool), report)};
    if (!motion->channels || !motion->travels)
        return false;
    for (const Clip *clip = clips; count > 0; clip++, count--)
        for (size_t k = 0; k < clip->channel_count; k++) {
            const Channel *channel = &clip->channels[k];
            motion->channels[channel->node][channel->path] = channel;
            motion->travels[channel->node] |= channel->path != PATH_WEIGHTS;
            motion->duration = fmax(motion->duration, channel->times[channel->key_count - 1]);
        }
    for (size_t k = 0; k < model->node_count; k++)
        motion->travels[k] |= model->nodes[k].parent != NO_NODE && motion->travels[model->nodes[k].parent];
    return true;
}

static Affine local_transform(const Motion *motion, uint32_t node, double seconds) {
    const Channel *const *channels = motion->channels[node];
    if (!channels[PATH_TRANSLATION] && !channels[PATH_ROTATION] && !channels[PATH_SCALE])
        return motion->model->nodes[node].local;
    Trs trs = motion->model->nodes[node].rest;
    double *parts[] = {[PATH_TRANSLATION] = trs.translation, [PATH_ROTATION] = trs.rotation, [PATH_SCALE] = trs.scale};
    for (size_t path = 0; path < COUNT_OF(parts); path++)
        if (channels[path])
            channel_sample(channels[path], seconds, parts[path]);
    return trs_to_affine(&trs);
}

Affine motion_locate(const Motion *motion, uint32_t node, double seconds) {
    Affine to_model = AFFINE_IDENTITY;
    for (; node != NO_NODE; node = motion->model->nodes[node].parent) {
        Affine local = local_transform(motion, node, seconds);
        to_model = affine_compose(&local, &to_model);
    }
    return to_model;
}

static bool allocate_pose(ModelPose *pose, Report *report) {
    const Model *model = pose->motion->model;
    pose->nodes = arena_allocate(&pose->arena, model->node_count, sizeof(Affine), report);
    pose->parts = arena_allocate(&pose->arena, model->part_count, sizeof(PosedPart), report);
    pose->deformers = arena_allocate(&pose->arena, model->part_count, sizeof(Deformer *), report);
    if (!pose->nodes || !pose->parts || !pose->deformers)
        return false;
    size_t max_weights = 0;
    for (size_t k = 0; k < model->part_count; k++) {
        const ModelMesh *mesh = &model->meshes[model->parts[k].mesh];
        const Channel *channel = pose->motion->channels[model->parts[k].node][PATH_WEIGHTS];
        size_t weights = channel && channel->width > mesh->target_count ? channel->width : mesh->target_count;
        max_weights = weights > max_weights ? weights : max_weights;
        if ((mesh->joint_count || mesh->target_count) &&
            !(pose->deformers[k] = deformer_create(mesh, &pose->arena, report)))
            return false;
    }
    return (pose->weights = arena_allocate(&pose->arena, max_weights, sizeof(double), report));
}

ModelPose *model_pose_create(const Motion *motion, Report *report) {
    ModelPose *pose = allocate(1, sizeof *pose, report);
    if (!pose)
        return NULL;
    pose->motion = motion;
    if (allocate_pose(pose, report))
        return pose;
    model_pose_destroy(pose);
    return NULL;
}

void model_pose_destroy(ModelPose *pose) {
    if (pose)
        arena_free(&pose->arena);
    free(pose);
}

static void pose_part(ModelPose *pose, size_t index, Pool *pool) {
    const Model *model = pose->motion->model;
    const ModelPart *part = &model->parts[index];
    const ModelMesh *mesh = &model->meshes[part->mesh];
    PosedPart *posed = &pose->parts[index];
    *posed = (PosedPart){&mesh->mesh, pose->nodes[part->node]};
    if (!pose->deformers[index])
        return;
    for (size_t k = 0; k < mesh->target_count; k++)
        pose->weights[k] = part->weights[k];
    const Channel *channel = pose->motion->channels[part->node][PATH_WEIGHTS];
    if (channel)
        channel_sample(channel, pose->seconds, pose->weights);
    posed->mesh = deform(pose->deformers[index], pose->nodes, pose->weights, pool, &posed->to_model);
}

const PosedPart *model_pose_at(ModelPose *pose, double seconds, Pool *pool) {
    const Motion *motion = pose->motion;
    const Model *model = motion->model;
    if (pose->posed && pose->seconds == seconds)
        return pose->parts;
    pose->seconds = seconds;
    for (uint32_t k = 0; k < model->node_count; k++) {
        if (pose->posed && !motion->travels[k])
            continue;
        Affine local = local_transform(motion, k, seconds);
        uint32_t parent = model->nodes[k].parent;
        pose->nodes[k] = parent == NO_NODE ? local : affine_compose(&pose->nodes[parent], &local);
    }
    for (size_t k = 0; k < model->part_count; k++)
        pose_part(pose, k, pool);
    pose->posed = true;
    return pose->parts;
}
