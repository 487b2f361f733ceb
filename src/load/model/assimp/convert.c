// Nodes, their meshes, the camera, and which way is up.
#include "system/library.h"

#if HAVE_ASSIMP

#include "load/model/assimp/convert.h"

#include <string.h>

uint32_t find_node(const Converter *converter, const char *name) {
    const ModelNode *node = index_get(&converter->nodes, name);
    return node ? (uint32_t)(node - converter->import->model.nodes) : NO_NODE;
}

static bool count_nodes(Import *import, const struct aiNode *node, int depth) {
    Model *model = &import->model;
    model->part_count += node->mNumMeshes;
    if (!import_check_limit(import, depth, LIMIT_MODEL_NESTING, "levels of nodes") ||
        !import_check_limit(import, (double)model->node_count++, LIMIT_MODEL_NODES, "nodes") ||
        !import_check_limit(import, (double)model->part_count, LIMIT_MODEL_NODES, "uses of meshes"))
        return false;
    for (unsigned k = 0; k < node->mNumChildren; k++)
        if (!count_nodes(import, node->mChildren[k], depth + 1))
            return false;
    return true;
}

static bool add_node(Converter *converter, const struct aiNode *source, uint32_t parent) {
    Import *import = converter->import;
    Model *model = &import->model;
    uint32_t index = (uint32_t)model->node_count++;
    ModelNode *node = &model->nodes[index];
    *node = (ModelNode){source->mName.data, parent, convert_matrix(&source->mTransformation), {{0}, {0}, {0}}};
    const Affine *m = &node->local;
    if (!isfinite(vec_length(m->x) + vec_length(m->y) + vec_length(m->z) + vec_length(m->origin)))
        return import_error(import, "the transform of a node is not all finite numbers");
    node->rest = trs_from_affine(m);
    if (find_node(converter, node->name) == NO_NODE && !index_put(&converter->nodes, node->name, node, import->report))
        return false;
    for (unsigned k = 0; k < source->mNumMeshes; k++) {
        if (source->mMeshes[k] >= converter->scene->mNumMeshes)
            return import_error(import, "a node names a mesh that is not there");
        model->parts[model->part_count++] = (ModelPart){.node = index, .mesh = source->mMeshes[k]};
    }
    for (unsigned k = 0; k < source->mNumChildren; k++)
        if (!add_node(converter, source->mChildren[k], index))
            return false;
    return true;
}

// Node 0 is our own, above the library's root, so that no clip can move it.
static bool convert_nodes(Converter *converter) {
    Model *model = &converter->import->model;
    if (!count_nodes(converter->import, converter->scene->mRootNode, 0) ||
        !(model->nodes = convert_allocate(converter, model->node_count + 1, sizeof *model->nodes)) ||
        !(model->parts = convert_allocate(converter, model->part_count, sizeof *model->parts)))
        return false;
    model->nodes[0] = (ModelNode){.name = "", .parent = NO_NODE, .local = AFFINE_IDENTITY};
    model->node_count = 1;
    model->part_count = 0;
    return add_node(converter, converter->scene->mRootNode, 0);
}

static bool give_weights(const Converter *converter, const struct aiMesh *source, ModelPart *part) {
    float *weights = convert_allocate(converter, source->mNumAnimMeshes, sizeof *weights);
    for (unsigned k = 0; weights && k < source->mNumAnimMeshes; k++)
        weights[k] = isfinite(source->mAnimMeshes[k]->mWeight) ? source->mAnimMeshes[k]->mWeight : 0;
    return (part->weights = weights) != NULL;
}

static bool convert_parts(Converter *converter) {
    Import *import = converter->import;
    const struct aiScene *scene = converter->scene;
    Model *model = &import->model;
    double triangles = 0;
    for (unsigned k = 0; k < scene->mNumMeshes; k++)
        triangles += scene->mMeshes[k]->mNumFaces;
    model->mesh_count = scene->mNumMeshes;
    bool *converted = convert_allocate(converter, model->mesh_count, sizeof *converted);
    if (!converted || !import_check_limit(import, triangles, LIMIT_TRIANGLES, "triangles") ||
        !(model->meshes = convert_allocate(converter, model->mesh_count, sizeof *model->meshes)))
        return false;
    size_t kept = 0;
    for (size_t k = 0; k < model->part_count; k++) {
        ModelPart part = model->parts[k];
        const struct aiMesh *source = scene->mMeshes[part.mesh];
        if ((!converted[part.mesh] && !convert_mesh(converter, source, &model->meshes[part.mesh])) ||
            (source->mNumAnimMeshes && !give_weights(converter, source, &part)))
            return false;
        converted[part.mesh] = true;
        if (model->meshes[part.mesh].mesh.triangle_count)
            model->parts[kept++] = part;
    }
    model->part_count = kept;
    return true;
}

static void convert_camera(const Converter *converter) {
    Model *model = &converter->import->model;
    const struct aiCamera *source = converter->scene->mNumCameras ? converter->scene->mCameras[0] : NULL;
    if (!source)
        return;
    double half = tan((double)source->mHorizontalFOV / 2);
    bool has_aspect = source->mAspect > 0;
    model->camera = (ModelCamera){.node = find_node(converter, source->mName.data),
                                  .forward = convert_vector(source->mLookAt),
                                  .up = convert_vector(source->mUp),
                                  .half_view = has_aspect ? half / source->mAspect : half,
                                  .horizontal = !has_aspect};
    // For FBX, the library gives the file's hints of where the camera is, which its node has said already.
    if (converter->import->format == MODEL_FBX) {
        model->camera.forward = vec3(1, 0, 0);
        model->camera.up = vec3(0, 1, 0);
    }
    model->has_camera = model->camera.node != NO_NODE && half > 0 && isfinite(half);
}

static double metadata_number(const struct aiMetadata *metadata, const char *key, double otherwise) {
    for (unsigned k = 0; metadata && k < metadata->mNumProperties; k++) {
        const struct aiMetadataEntry *entry = &metadata->mValues[k];
        if (strcmp(metadata->mKeys[k].data, key) != 0)
            continue;
        if (entry->mType == AI_INT32)
            return *(const int32_t *)entry->mData;
        if (entry->mType == AI_FLOAT || entry->mType == AI_DOUBLE)
            return entry->mType == AI_FLOAT ? *(const float *)entry->mData : *(const double *)entry->mData;
    }
    return otherwise;
}

// The library turns a file with z up at its root, for COLLADA and in later versions for FBX. That is undone, so that
// `up` means the file's own axes. FBX is brought from its own unit to metres, as COLLADA is by the library.
static void convert_axes(const Converter *converter) {
    Model *model = &converter->import->model;
    ModelFormat format = converter->import->format;
    Affine *top = &model->nodes[0].local;
    const Affine *root = &model->nodes[1].local;
    model->z_up = format == MODEL_STL || format == MODEL_3MF;
    if ((format == MODEL_COLLADA || format == MODEL_FBX) && vec_normalize(root->z).y > 0.999 &&
        vec_normalize(root->x).x > 0.999) {
        *top = (Affine){.x = {1, 0, 0}, .y = {0, 0, 1}, .z = {0, -1, 0}};
        model->z_up = true;
    }
    if (format == MODEL_FBX) {
        const struct aiMetadata *settings = converter->scene->mMetaData;
        double scale = metadata_number(settings, "UnitScaleFactor", 1) / 100 / vec_length(root->x);
        model->z_up |= metadata_number(settings, "UpAxis", 1) == 2;
        if (scale > 0 && isfinite(scale))
            *top =
                (Affine){.x = vec_scale(top->x, scale), .y = vec_scale(top->y, scale), .z = vec_scale(top->z, scale)};
    }
}

bool convert_scene(Import *import, const struct aiScene *scene) {
    Converter converter = {.import = import, .scene = scene};
    if (!scene->mRootNode)
        return import_refuse_empty(import);
    if (!convert_nodes(&converter) || !convert_parts(&converter) || !convert_clips(&converter) ||
        !convert_materials(&converter))
        return false;
    convert_camera(&converter);
    convert_axes(&converter);
    if (scene->mNumLights)
        import_leave_out(import, "lights");
    return true;
}

#endif
