#include "trace/passes/repeat.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
    const void *bytes;
    size_t length;
} Piece;

// Says whether the record already held the pieces, and makes it hold them. Padding that differs, or memory that is
// short, only costs a render.
static bool update_record(Buffer *record, const Piece *pieces, size_t count) {
    size_t at = 0;
    bool same = !record->failed;
    for (size_t k = 0; k < count && same; at += pieces[k++].length)
        same = pieces[k].length <= record->length - at &&
               (!pieces[k].length || !memcmp(record->data + at, pieces[k].bytes, pieces[k].length));
    if (same && at == record->length)
        return true;
    buffer_clear(record);
    for (size_t k = 0; k < count; k++)
        buffer_append(record, pieces[k].bytes, pieces[k].length);
    return false;
}

// A mesh that bends keeps its address.
static bool same_mesh_revisions(Repeat *repeat, const Scene *scene) {
    Buffer *now = &repeat->scratch;
    buffer_clear(now);
    for (size_t k = 0; k < scene->solid_count; k++)
        if (scene->solids[k].shape == SHAPE_MESH)
            buffer_append(now, &scene->solids[k].mesh->revision, sizeof(uint64_t));
    return update_record(&repeat->revisions, &(Piece){now->data, now->length}, 1) && !now->failed;
}

bool repeat_recall(Repeat *repeat, const Scene *scene, Image *image) {
    const size_t sizes[] = {image->width,
                            image->height,
                            image->format,
                            scene->light_count,
                            scene->material_count,
                            scene->solid_count,
                            scene->particle_set_count};
    const Piece view[] = {{sizes, sizeof sizes},
                          {&scene->settings, sizeof scene->settings},
                          {&scene->camera, sizeof scene->camera},
                          {&scene->background, sizeof scene->background}};
    const Piece content[] = {{scene->lights, scene->light_count * sizeof(Light)},
                             {scene->materials, scene->material_count * sizeof(Material)},
                             {scene->solids, scene->solid_count * sizeof(Solid)},
                             {scene->particle_sets, scene->particle_set_count * sizeof(ParticleSet)}};
    // An open shutter sees other moments too, and a particle set with no revision makes no promise.
    bool knowable = !(scene->camera.shutter > 0);
    for (size_t k = 0; k < scene->particle_set_count; k++)
        knowable &= scene->particle_sets[k].revision ||
                    !(scene->particle_sets[k].ball_count + scene->particle_sets[k].capsule_count);
    repeat->worth_keeping = knowable && update_record(&repeat->view, view, COUNT_OF(view));
    if (repeat->worth_keeping) {
        repeat->worth_keeping = update_record(&repeat->content, content, COUNT_OF(content));
        repeat->worth_keeping &= same_mesh_revisions(repeat, scene);
    }
    if (!repeat->worth_keeping)
        buffer_clear(&repeat->pixels);
    if (repeat->pixels.length)
        memcpy(image->pixels, repeat->pixels.data, repeat->pixels.length);
    return repeat->pixels.length;
}

void repeat_keep(Repeat *repeat, const Image *image) {
    if (repeat->worth_keeping)
        buffer_append(&repeat->pixels, image->pixels, image->stride * image->height);
}

void repeat_free(Repeat *repeat) {
    buffer_free(&repeat->view);
    buffer_free(&repeat->content);
    buffer_free(&repeat->revisions);
    buffer_free(&repeat->scratch);
    buffer_free(&repeat->pixels);
}
