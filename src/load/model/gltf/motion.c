// The nodes' transforms and morph weights, the animations, and the camera.
#include <stdlib.h>
#include <string.h>

#include "load/model/gltf/document.h"

typedef struct {
    Gltf *gltf;
    Arena *arena;          // the animation's
    const float **decoded; // for each accessor, since many samplers share their times
} MotionReader;

// NULL for the nodes that are not the file's own.
static const json_t *source_of(const Gltf *gltf, const ModelNode *node) {
    char *end;
    size_t index = strtoul(node->name, &end, 10);
    return *node->name && !*end ? json_array_get(json_object_get(gltf->root, "nodes"), index) : NULL;
}

static void read_transform(const json_t *source, ModelNode *node) {
    node->rest = (Trs){.rotation = {0, 0, 0, 1}, .scale = {1, 1, 1}};
    json_numbers(source, "translation", 3, node->rest.translation);
    json_numbers(source, "rotation", 4, node->rest.rotation);
    json_numbers(source, "scale", 3, node->rest.scale);
    node->local = trs_to_affine(&node->rest);
    if (json_array_size(json_object_get(source, "matrix")) != 16)
        return;
    double m[16] = {0};
    json_numbers(source, "matrix", 16, m);
    node->local = (Affine){{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
    node->rest = trs_from_affine(&node->local);
}

// The first camera is the one with the lowest index that the scene uses.
static bool read_camera(const Gltf *gltf, const json_t *index, uint32_t node, size_t *first) {
    Model *model = &gltf->import->model;
    if (!index || (json_index(index) >= *first && model->has_camera))
        return true;
    const json_t *source = gltf_entry(gltf, "cameras", index);
    if (!source)
        return false;
    bool orthographic = strcmp(json_text(source, "type"), "orthographic") == 0;
    double fov = json_number_or(json_object_get(source, "perspective"), "yfov", 0);
    double half = orthographic ? fabs(json_number_or(json_object_get(source, "orthographic"), "ymag", 0))
                               : (fov < M_PI ? tan(fov / 2) : 0);
    if (!(half > 0)) {
        import_leave_out(gltf->import, "a camera with no field of view");
        return true;
    }
    model->camera = (ModelCamera){
        .node = node, .forward = {0, 0, -1}, .up = {0, 1, 0}, .orthographic = orthographic, .half_view = half};
    model->has_camera = true;
    *first = json_index(index);
    return true;
}

static bool read_nodes(Gltf *gltf) {
    Import *import = gltf->import;
    size_t count = json_array_size(json_object_get(gltf->root, "nodes")), first_camera = NO_INDEX;
    if (!(gltf->nodes = arena_allocate(&import->scratch, count, sizeof *gltf->nodes, import->report)))
        return false;
    for (size_t k = 0; k < count; k++)
        gltf->nodes[k] = NO_NODE;
    for (uint32_t k = 0; k < import->model.node_count; k++) {
        ModelNode *node = &import->model.nodes[k];
        const json_t *source = source_of(gltf, node);
        if (!source)
            continue;
        gltf->nodes[strtoul(node->name, NULL, 10)] = k;
        read_transform(source, node);
        if (!read_camera(gltf, json_object_get(source, "camera"), k, &first_camera))
            return false;
    }
    return true;
}

static bool read_weights(const MotionReader *reader, ModelPart *part) {
    const Gltf *gltf = reader->gltf;
    const Model *model = &gltf->import->model;
    size_t count = model->meshes[part->mesh].target_count;
    if (!count)
        return true;
    const json_t *node = source_of(gltf, &model->nodes[part->node]), *given = json_object_get(node, "weights");
    const json_t *mesh =
        json_array_get(json_object_get(gltf->root, "meshes"), json_index(json_object_get(node, "mesh")));
    float *weights = arena_allocate(reader->arena, count, sizeof *weights, gltf->import->report);
    for (size_t k = 0; weights && k < count; k++) {
        const json_t *weight = json_array_get(given ? given : json_object_get(mesh, "weights"), k);
        weights[k] = (float)clamp(json_number_value(weight), -1e9, 1e9);
    }
    return (part->weights = weights) != NULL;
}

static const float *read_keys(const MotionReader *reader, const json_t *index, Accessor *accessor) {
    if (!gltf_accessor(reader->gltf, index, accessor))
        return NULL;
    if (reader->decoded[accessor->index])
        return reader->decoded[accessor->index];
    const float *numbers = accessor_read(reader->gltf, accessor, reader->arena);
    for (size_t k = 0; numbers && k < accessor->count * accessor->width; k++)
        if (!isfinite(numbers[k])) {
            import_error(reader->gltf->import, "a key in accessor %zu is not a finite number", accessor->index);
            return NULL;
        }
    return reader->decoded[accessor->index] = numbers;
}

static size_t find_word(const char *word, const char *const *words, size_t count) {
    size_t index = 0;
    while (index < count && strcmp(word, words[index]) != 0)
        index++;
    return index;
}

static bool read_sampler(const MotionReader *reader, const json_t *sampler, Channel *channel) {
    static const char *const names[] = {
        [INTERPOLATION_LINEAR] = "LINEAR", [INTERPOLATION_STEP] = "STEP", [INTERPOLATION_CUBIC] = "CUBICSPLINE"};
    const Import *import = reader->gltf->import;
    const char *name = json_text(sampler, "interpolation");
    size_t interpolation = *name ? find_word(name, names, COUNT_OF(names)) : INTERPOLATION_LINEAR;
    if (interpolation == COUNT_OF(names))
        return import_error(import, "the interpolation \"%.40s\" is none of LINEAR, STEP and CUBICSPLINE", name);
    Accessor input, output;
    if (!(channel->times = read_keys(reader, json_object_get(sampler, "input"), &input)) ||
        !(channel->values = read_keys(reader, json_object_get(sampler, "output"), &output)))
        return false;
    size_t rows = input.count * (interpolation == INTERPOLATION_CUBIC ? 3 : 1), numbers = output.count * output.width;
    channel->interpolation = (Interpolation)interpolation;
    channel->key_count = input.count;
    channel->width = channel->path == PATH_WEIGHTS ? numbers / rows : (channel->path == PATH_ROTATION ? 4 : 3);
    if (input.width != 1 || numbers != rows * channel->width)
        return import_error(import, "the keys in accessor %zu do not match their times, in accessor %zu", output.index,
                            input.index);
    for (size_t k = 1; k < input.count; k++)
        if (channel->times[k] < channel->times[k - 1])
            return import_error(import, "the times in accessor %zu go backwards", input.index);
    return true;
}

static bool read_clip(const MotionReader *reader, const json_t *source, Clip *clip) {
    static const char *const paths[] = {[PATH_TRANSLATION] = "translation",
                                        [PATH_ROTATION] = "rotation",
                                        [PATH_SCALE] = "scale",
                                        [PATH_WEIGHTS] = "weights"};
    const Gltf *gltf = reader->gltf;
    const json_t *list = json_object_get(source, "channels"), *samplers = json_object_get(source, "samplers");
    Channel *channels = arena_allocate(reader->arena, json_array_size(list), sizeof *channels, gltf->import->report);
    *clip = (Clip){.name = loader_keep(gltf->import->loader, json_text(source, "name")), .channels = channels};
    for (size_t k = 0; channels && k < json_array_size(list); k++) {
        const json_t *entry = json_array_get(list, k), *node = json_member(entry, "target", "node");
        size_t path = find_word(json_text(json_object_get(entry, "target"), "path"), paths, PATH_COUNT);
        if (!node || path == PATH_COUNT) // an extension's
            continue;
        if (!gltf_entry(gltf, "nodes", node))
            return false;
        Channel channel = {.node = gltf->nodes[json_index(node)], .path = (ChannelPath)path};
        if (!read_sampler(reader, json_array_get(samplers, json_index(json_object_get(entry, "sampler"))), &channel))
            return false;
        if (channel.node != NO_NODE)
            channels[clip->channel_count++] = channel;
    }
    return channels && clip->name;
}

bool gltf_read_motion(Gltf *gltf) {
    Import *import = gltf->import;
    Model *model = &import->model;
    const json_t *animations = json_object_get(gltf->root, "animations");
    size_t accessors = json_array_size(json_object_get(gltf->root, "accessors"));
    MotionReader reader = {gltf, &import->loader->animation->arena,
                           arena_allocate(&import->scratch, accessors, sizeof(const float *), import->report)};
    model->clip_count = json_array_size(animations);
    Clip *clips = arena_allocate(reader.arena, model->clip_count, sizeof *clips, import->report);
    model->clips = clips;
    bool sound = reader.decoded && clips && read_nodes(gltf);
    for (size_t k = 0; sound && k < model->part_count; k++)
        sound = read_weights(&reader, &model->parts[k]);
    for (size_t k = 0; sound && k < model->clip_count; k++)
        sound = read_clip(&reader, json_array_get(animations, k), &clips[k]);
    return sound;
}
