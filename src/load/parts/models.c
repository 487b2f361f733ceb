#include "load/parts/models.h"

#include <string.h>

#include "load/model/read.h"
#include "load/model/spec.h"
#include "load/parts/parts.h"

static bool refuse_clip(Loader *loader, const Node *clip, const Model *model, const char *path) {
    if (!model->clip_count)
        return node_error(loader, clip, NULL, "%s has no animations", path);
    const char **names = arena_allocate(&loader->scratch, model->clip_count, sizeof *names, loader->report);
    size_t count = 0;
    for (size_t k = 0; names && k < model->clip_count; k++)
        if (*model->clips[k].name)
            names[count++] = model->clips[k].name;
    const char *hint = count && clip->kind != NODE_NUMBER ? suggest(loader, clip->text, names, count) : NULL;
    hint =
        hint ? hint : loader_format(loader, "give a name, an index from 0 to %zu, all or none", model->clip_count - 1);
    return node_error(loader, clip, hint, "%s has no animation \"%.80s\"", path, clip->text);
}

// A clip's own name comes before what the word would otherwise mean, but for a number that is not quoted.
static bool choose_clips(Loader *loader, const Node *clip, const Model *model, const char *path, size_t *first,
                         size_t *count) {
    *first = 0;
    *count = model->clip_count > 0;
    if (!clip)
        return true;
    bool index = clip->kind == NODE_NUMBER && clip->number >= 0 && clip->number < (double)model->clip_count &&
                 clip->number == floor(clip->number);
    for (; (!index || clip->quoted) && *first < model->clip_count; ++*first)
        if (strcmp(model->clips[*first].name, clip->text) == 0)
            return true;
    *first = index ? (size_t)clip->number : 0;
    if (same_word(clip->text, "all") || same_word(clip->text, "none"))
        *count = same_word(clip->text, "all") ? model->clip_count : 0;
    else if (!index)
        return refuse_clip(loader, clip, model, path);
    return true;
}

const ModelSpec *read_model(Loader *loader, const ModelDraft *draft, bool material_given) {
    const char *path = draft->file ? read_file_name(loader, draft->file) : NULL;
    if (!path)
        return NULL;
    const Model *model =
        read_model_file(loader, path, (ModelOptions){draft->smooth, material_given}, node_place(draft->file));
    ModelSpec *spec = model ? loader_allocate(loader, 1, sizeof *spec) : NULL;
    size_t first, count;
    if (!spec || !choose_clips(loader, draft->clip, model, path, &first, &count) ||
        !motion_create(&spec->motion, model, model->clips + first, count, &loader->animation->arena, loader->report) ||
        !model_spec_place(spec, draft->up == UP_AUTO ? model->z_up : draft->up == UP_Z, draft->fit, loader->report))
        return NULL;
    Bounds bounds = spec->reach.bounds;
    if (!bounds_empty(bounds) && !isfinite(vec_length(bounds.low) + vec_length(bounds.high))) {
        node_error(loader, draft->file, NULL, "%s is too large to compute", path);
        return NULL;
    }
    spec->clip_time = draft->clip_time;
    spec->own_materials = !material_given;
    return spec;
}
