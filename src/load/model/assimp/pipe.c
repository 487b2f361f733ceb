// Both ends are the same program, so a struct goes as it is. Its pointers mean nothing to the receiver, but for whether
// they are NULL, until the arrays that they lead to have followed.
#include "load/model/assimp/pipe.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { PATIENCE_MS = 50 }; // between looks at whether the work is cancelled

static bool wait_for_bytes(const Pipe *pipe) {
    struct pollfd wanted = {.fd = pipe->descriptor, .events = POLLIN};
    while (!report_cancelled(pipe->report)) {
        int ready = poll(&wanted, 1, PATIENCE_MS);
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return ready > 0;
    }
    return false;
}

void pipe_bytes(Pipe *pipe, void *bytes, size_t size) {
    for (char *at = bytes; size && !pipe->failed;) {
        ssize_t moved = 0;
        if (pipe->sending)
            moved = write(pipe->descriptor, at, size);
        else if (wait_for_bytes(pipe))
            moved = read(pipe->descriptor, at, size);
        if (moved > 0) {
            at += moved;
            size -= (size_t)moved;
        }
        pipe->failed = moved == 0 || (moved < 0 && errno != EINTR);
    }
}

// `pointer` is the address of the array's pointer. Gives the array, or NULL where there is none or the pipe has failed.
static void *pipe_array(Pipe *pipe, void *pointer, size_t count, size_t size) {
    void *items;
    memcpy(&items, pointer, sizeof items);
    if (items && !pipe->sending) {
        items = pipe->failed ? NULL : arena_allocate(pipe->arena, count, size, pipe->report);
        pipe->failed = !items;
        memcpy(pointer, &items, sizeof items);
    }
    if (items)
        pipe_bytes(pipe, items, count * size);
    return pipe->failed ? NULL : items;
}

#define PIPE_ARRAY(pipe, array, count) pipe_array(pipe, (void *)&(array), count, sizeof *(array))

void pipe_text(Pipe *pipe, const char **text) {
    size_t size = pipe->sending ? strlen(*text) + 1 : 0;
    pipe_bytes(pipe, &size, sizeof size);
    if (!pipe->sending)
        *text = "";
    pipe_array(pipe, (void *)text, size, 1);
}

static void pipe_mesh(Pipe *pipe, ModelMesh *whole) {
    Mesh *mesh = &whole->mesh;
    size_t count = mesh->vertex_count;
    PIPE_ARRAY(pipe, mesh->positions, count);
    PIPE_ARRAY(pipe, mesh->normals, count);
    PIPE_ARRAY(pipe, mesh->uvs, count);
    PIPE_ARRAY(pipe, mesh->uvs1, count);
    PIPE_ARRAY(pipe, mesh->colors, count);
    PIPE_ARRAY(pipe, mesh->tangents, count);
    PIPE_ARRAY(pipe, mesh->triangles, mesh->triangle_count);
    PIPE_ARRAY(pipe, whole->joints, whole->joint_count);
    if (PIPE_ARRAY(pipe, whole->first_influence, count + 1))
        PIPE_ARRAY(pipe, whole->influences, whole->first_influence[count]);
    MorphTarget *targets = PIPE_ARRAY(pipe, whole->targets, whole->target_count);
    for (size_t k = 0; targets && k < whole->target_count; k++) {
        PIPE_ARRAY(pipe, targets[k].positions, count);
        PIPE_ARRAY(pipe, targets[k].normals, count);
    }
}

static void pipe_clip(Pipe *pipe, Clip *clip) {
    pipe_text(pipe, &clip->name);
    Channel *channels = PIPE_ARRAY(pipe, clip->channels, clip->channel_count);
    for (Channel *channel = channels; channels && channel < channels + clip->channel_count; channel++) {
        PIPE_ARRAY(pipe, channel->times, channel->key_count);
        PIPE_ARRAY(pipe, channel->values, channel->key_count * channel->width);
    }
}

static void pipe_model(Pipe *pipe, Model *model) {
    pipe_bytes(pipe, model, sizeof *model);
    PIPE_ARRAY(pipe, model->nodes, model->node_count);
    for (size_t k = 0; !pipe->failed && k < model->node_count; k++)
        pipe_text(pipe, &model->nodes[k].name);
    PIPE_ARRAY(pipe, model->meshes, model->mesh_count);
    for (size_t k = 0; !pipe->failed && k < model->mesh_count; k++)
        pipe_mesh(pipe, &model->meshes[k]);
    PIPE_ARRAY(pipe, model->parts, model->part_count);
    for (size_t k = 0; !pipe->failed && k < model->part_count; k++)
        PIPE_ARRAY(pipe, model->parts[k].weights, model->meshes[model->parts[k].mesh].target_count);
    Clip *clips = PIPE_ARRAY(pipe, model->clips, model->clip_count);
    for (size_t k = 0; !pipe->failed && clips && k < model->clip_count; k++)
        pipe_clip(pipe, &clips[k]);
}

static void pipe_pictures(Pipe *pipe, Import *import) {
    size_t count = import->pictures.count;
    pipe_bytes(pipe, &count, sizeof count);
    pipe->failed = pipe->failed || !list_resize(&import->pictures, count, pipe->report);
    for (size_t k = 0; !pipe->failed && k < count; k++) {
        Picture *picture = &import->pictures.items[k];
        pipe_bytes(pipe, picture, sizeof *picture);
        pipe_text(pipe, &picture->name);
        PIPE_ARRAY(pipe, picture->embedded.data, picture->embedded.size);
    }
}

void pipe_import(Pipe *pipe, Import *import) {
    pipe->arena = &import->loader->animation->arena;
    pipe_model(pipe, &import->model);
    pipe->arena = &import->scratch;
    pipe_bytes(pipe, (void *)&import->surfaces, sizeof(Surface *));
    PIPE_ARRAY(pipe, import->surfaces, import->model.material_count);
    for (size_t k = 0; !pipe->failed && k < import->model.material_count; k++)
        pipe_text(pipe, &import->surfaces[k].name);
    pipe_pictures(pipe, import);
    pipe_bytes(pipe, &import->has_points, sizeof import->has_points);
    const char *left_out = buffer_text(&import->left_out);
    pipe_text(pipe, &left_out);
    if (!pipe->sending && !pipe->failed) {
        buffer_clear(&import->left_out);
        buffer_add(&import->left_out, left_out);
    }
}
