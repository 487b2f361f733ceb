// Animations, for the formats other than glTF 2. The library gives them all as linear keys.
#include "system/library.h"

#if HAVE_ASSIMP

#include "load/model/assimp/convert.h"

#include <string.h>

enum { USUAL_TICKS_A_SECOND = 25, MAX_TARGETS = 65536 };

typedef struct {
    Converter *converter;
    double ticks_a_second;
    Channel *channels;
    size_t count;
    float *times, *values; // of the last channel
} ClipBuilder;

static bool start_channel(ClipBuilder *builder, uint32_t node, ChannelPath path, size_t keys, size_t width) {
    builder->times = convert_allocate(builder->converter, keys, sizeof(float));
    builder->values = builder->times ? convert_allocate(builder->converter, keys * width, sizeof(float)) : NULL;
    builder->channels[builder->count++] =
        (Channel){node, path, INTERPOLATION_LINEAR, keys, width, builder->times, builder->values};
    return builder->values != NULL;
}

// A key out of order is moved up to the one before it.
static void set_time(const ClipBuilder *builder, size_t key, double ticks) {
    float seconds = (float)(ticks / builder->ticks_a_second);
    builder->times[key] = key && seconds < builder->times[key - 1] ? builder->times[key - 1] : seconds;
}

static bool finish_channel(const ClipBuilder *builder) {
    const Channel *channel = &builder->channels[builder->count - 1];
    for (size_t k = 0; k < channel->key_count * channel->width; k++)
        if (!isfinite(channel->values[k]) || !isfinite(channel->times[k / channel->width]))
            return import_error(builder->converter->import, "a key of an animation is not a finite number");
    return true;
}

static bool add_vectors(ClipBuilder *builder, uint32_t node, ChannelPath path, const struct aiVectorKey *keys,
                        size_t count) {
    if (!count)
        return true;
    if (!start_channel(builder, node, path, count, 3))
        return false;
    for (size_t k = 0; k < count; k++) {
        set_time(builder, k, keys[k].mTime);
        memcpy(&builder->values[3 * k], &keys[k].mValue, sizeof(float[3]));
    }
    return finish_channel(builder);
}

static bool add_rotations(ClipBuilder *builder, uint32_t node, const struct aiQuatKey *keys, size_t count) {
    if (!count)
        return true;
    if (!start_channel(builder, node, PATH_ROTATION, count, 4))
        return false;
    for (size_t k = 0; k < count; k++) {
        struct aiQuaternion q = keys[k].mValue;
        set_time(builder, k, keys[k].mTime);
        memcpy(&builder->values[4 * k], (float[]){q.x, q.y, q.z, q.w}, sizeof(float[4]));
    }
    return finish_channel(builder);
}

static bool add_node_channels(ClipBuilder *builder, const struct aiNodeAnim *source) {
    uint32_t node = find_node(builder->converter, source->mNodeName.data);
    return node == NO_NODE ||
           (add_vectors(builder, node, PATH_TRANSLATION, source->mPositionKeys, source->mNumPositionKeys) &&
            add_rotations(builder, node, source->mRotationKeys, source->mNumRotationKeys) &&
            add_vectors(builder, node, PATH_SCALE, source->mScalingKeys, source->mNumScalingKeys));
}

// A key may give only some of the targets' weights. The others, marked as NAN, lie between their own keys.
static void fill_gaps(const float *times, float *weights, size_t keys, size_t width) {
    size_t before = keys;
    for (size_t k = 0; k <= keys; k++) {
        if (k < keys && isnan(weights[k * width]))
            continue;
        for (size_t gap = before == keys ? 0 : before + 1; gap < k; gap++) {
            float from = before < keys ? weights[before * width] : (k < keys ? weights[k * width] : 0);
            bool between = before < keys && k < keys && times[k] > times[before];
            float part = between ? (times[gap] - times[before]) / (times[k] - times[before]) : 0;
            weights[gap * width] = between ? from + part * (weights[k * width] - from) : from;
        }
        before = k;
    }
}

static bool add_weights(ClipBuilder *builder, const struct aiMeshMorphAnim *source) {
    struct aiString name = source->mName; // the node's, to which FBX adds * and a number
    char *star = strrchr(name.data, '*');
    if (star)
        *star = 0;
    uint32_t node = find_node(builder->converter, name.data);
    size_t keys = source->mNumKeys, width = 0;
    for (size_t k = 0; k < keys; k++)
        for (unsigned v = 0; v < source->mKeys[k].mNumValuesAndWeights; v++)
            width = source->mKeys[k].mValues[v] < width ? width : (size_t)source->mKeys[k].mValues[v] + 1;
    if (node == NO_NODE || !width || width > MAX_TARGETS)
        return true;
    if (!start_channel(builder, node, PATH_WEIGHTS, keys, width))
        return false;
    for (size_t k = 0; k < keys; k++) {
        const struct aiMeshMorphKey *key = &source->mKeys[k];
        set_time(builder, k, key->mTime);
        for (size_t target = 0; target < width; target++)
            builder->values[k * width + target] = NAN;
        for (unsigned v = 0; v < key->mNumValuesAndWeights; v++)
            builder->values[k * width + key->mValues[v]] = (float)key->mWeights[v];
    }
    for (size_t target = 0; target < width; target++)
        fill_gaps(builder->times, builder->values + target, keys, width);
    return finish_channel(builder);
}

static bool convert_clip(Converter *converter, const struct aiAnimation *source, Clip *clip) {
    size_t most = 3 * (size_t)source->mNumChannels + source->mNumMorphMeshChannels;
    ClipBuilder builder = {.converter = converter,
                           .ticks_a_second =
                               source->mTicksPerSecond > 0 ? source->mTicksPerSecond : USUAL_TICKS_A_SECOND,
                           .channels = convert_allocate(converter, most, sizeof(Channel))};
    bool sound = builder.channels != NULL;
    for (unsigned k = 0; sound && k < source->mNumChannels; k++)
        sound = add_node_channels(&builder, source->mChannels[k]);
    for (unsigned k = 0; sound && k < source->mNumMorphMeshChannels; k++)
        sound = add_weights(&builder, source->mMorphMeshChannels[k]);
    *clip = (Clip){source->mName.data, builder.count, builder.channels};
    return sound;
}

bool convert_clips(Converter *converter) {
    Model *model = &converter->import->model;
    Clip *clips = convert_allocate(converter, converter->scene->mNumAnimations, sizeof *clips);
    for (; clips && model->clip_count < converter->scene->mNumAnimations; model->clip_count++)
        if (!convert_clip(converter, converter->scene->mAnimations[model->clip_count], &clips[model->clip_count]))
            return false;
    return (model->clips = clips) != NULL;
}

#endif
