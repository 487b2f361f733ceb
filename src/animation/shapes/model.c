// A model as an assembly: one solid for each use of a mesh.
#include "animation/clip_time.h"
#include "animation/object_type.h"

static unsigned model_varies(const ObjectSpec *object) {
    const ModelSpec *spec = object->model;
    if (spec->motion.duration == 0)
        return 0;
    return spec->clip_time.given ? value_varies(&spec->clip_time) : VARIES_WITH_TIME;
}

static bool takes_room(const ObjectSpec *object) {
    return !bounds_empty(object->model->reach.bounds);
}

static Vec3 middle_of_model(const ObjectSpec *object) {
    return takes_room(object) ? bounds_middle(object->model->reach.bounds) : vec3(0, 0, 0);
}

static bool measure_model(const ObjectSpec *object, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    (void)evaluator;
    const Reach *reach = &object->model->reach;
    Extent extent = extent_of_box(to_world, reach->bounds);
    extent.outline = (Outline){.box = &reach->bounds, .points = reach->outline, .count = OUTLINE_POINTS};
    return bulk_of_extent(extent, bulk);
}

static PartCounts count_model_parts(const ObjectSpec *object) {
    const Model *model = object->model->motion.model;
    return (PartCounts){.solids = model->part_count,
                        .materials = object->model->own_materials ? model->material_count : 0};
}

static void build_model(const BuildContext *context, Evaluator *evaluator, Assembly *assembly) {
    const ModelSpec *spec = context->spec->model;
    const Model *model = spec->motion.model;
    if (!assembly->state) {
        assembly->state = model_pose_create(&spec->motion, evaluator->report);
        evaluator->failed |= !assembly->state;
        for (size_t k = 0; spec->own_materials && k < model->material_count; k++)
            assembly->materials[k] = model->materials[k];
    }
    double seconds = clamp(evaluate_clip_time(spec, evaluator), 0, spec->motion.duration);
    if (evaluator->failed)
        return;
    const PosedPart *posed = model_pose_at(assembly->state, seconds, context->pool);
    for (size_t k = 0; k < model->part_count; k++)
        assembly->solids[k] =
            (Solid){.shape = SHAPE_MESH,
                    .material = spec->own_materials ? model->meshes[model->parts[k].mesh].material : OBJECTS_MATERIAL,
                    .to_world = affine_compose(&spec->to_object, &posed[k].to_model),
                    .half = {1, 1, 1},
                    .mesh = posed[k].mesh};
}

static void release_model(void *state) {
    model_pose_destroy(state);
}

const ObjectType MODEL_OBJECT = {.varies = model_varies,
                                 .is_bounded = takes_room,
                                 .middle = middle_of_model,
                                 .measure = measure_model,
                                 .slow_to_measure = true,
                                 .count_parts = count_model_parts,
                                 .build = build_model,
                                 .release = release_model};
