#include "load/model/read.h"

#include <string.h>

#include "load/core/node.h"
#include "load/model/assimp/assimp.h"
#include "load/model/draft/precheck.h"
#include "load/model/draft/textures.h"
#include "load/model/gltf/gltf.h"
#include "system/foreign.h"

typedef struct {
    const char *served_as; // its extension is the file's, and chooses libassimp's reader
    ModelFormat format;
    bool (*precheck)(Import *import); // or NULL
    bool (*read)(Import *import);
} Reader;

static const Reader READERS[] = {
    {"model.glb", MODEL_GLTF, NULL, import_gltf},
    {"model.gltf", MODEL_GLTF, NULL, import_gltf},
    {"model.obj", MODEL_OBJ, precheck_obj, import_with_assimp},
    {"model.stl", MODEL_STL, precheck_stl, import_with_assimp},
    {"model.ply", MODEL_PLY, precheck_ply, import_with_assimp},
    {"model.fbx", MODEL_FBX, NULL, import_with_assimp},
    {"model.dae", MODEL_COLLADA, precheck_collada, import_with_assimp},
    {"model.3mf", MODEL_3MF, NULL, import_with_assimp},
};

static const Reader *find_reader(const char *path) {
    const char *dot = strrchr(path, '.');
    for (size_t k = 0; dot && k < COUNT_OF(READERS); k++)
        if (same_word(dot, strchr(READERS[k].served_as, '.')))
            return &READERS[k];
    return NULL;
}

bool model_recognize(const char *path) {
    return find_reader(path) != NULL;
}

// What a repository holds in place of a large file keeps that file's name.
static bool is_placeholder(Bytes bytes) {
    return strncmp((const char *)bytes.data, "version https://git-lfs", 23) == 0;
}

static bool run_import(Import *import, const Reader *reader) {
    ServedFile file = {.name = reader->served_as};
    if (!import_read_file(import, import->path, "model", &file.bytes) ||
        !list_push(&import->served, file, import->report) ||
        (is_placeholder(file.bytes) && foreign_refuse(import->path, import->place, import->report)))
        return false;
    if (!file.bytes.size)
        return import_error(import, "it is empty");
    if ((reader->precheck && !reader->precheck(import)) || !reader->read(import))
        return false;
    if (!import->model.part_count)
        return import_refuse_empty(import);
    if (!finish_materials(import) || (import->left_out.failed && !report_out_of_memory(import->report)))
        return false;
    if (import->left_out.length)
        report_warning(import->report, import->place, "%s is drawn without: %s", import->path, import->left_out.data);
    return true;
}

const Model *read_model_file(Loader *loader, const char *path, ModelOptions options, Place asked) {
    const Reader *reader = find_reader(path);
    if (!reader) {
        if (!foreign_refuse(path, asked, loader->report))
            report_error_with_hint(loader->report, asked,
                                   "a model is a .glb, .gltf, .obj, .stl, .ply, .fbx, .dae or .3mf",
                                   "cannot read %s: its name does not say what format it is in", path);
        return NULL;
    }
    // A bare model is read once before the overrides are, and they may change the transfer.
    const char *key = loader_format(loader, "%a %d %d %s", options.smooth, options.shape_only, loader->transfer, path);
    const Model *model = key ? index_get(&loader->models, key) : NULL;
    if (!key || model)
        return model;
    Import import = {.loader = loader,
                     .report = loader->report,
                     .path = path,
                     .place = asked,
                     .format = reader->format,
                     .smooth = options.smooth,
                     .shape_only = options.shape_only};
    if (run_import(&import, reader))
        model = arena_copy(&loader->animation->arena, &import.model, 1, sizeof *model, loader->report);
    import_free(&import);
    return model && index_put(&loader->models, key, model, loader->report) ? model : NULL;
}
