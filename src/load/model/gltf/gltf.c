// The container: GLB chunks, JSON, buffers, and the extensions that the file names.
#include "load/model/gltf/gltf.h"

#include <string.h>

#include "load/model/assimp/assimp.h"
#include "load/model/draft/precheck.h"
#include "load/model/gltf/document.h"

enum { GLB_HEADER = 12, CHUNK_HEADER = 8 };

static bool is_glb(Bytes file) {
    return file.size >= 4 && memcmp(file.data, "glTF", 4) == 0;
}

static bool split_glb(const Import *import, Bytes file, Bytes *json, Bytes *binary) {
    if (file.size < GLB_HEADER + CHUNK_HEADER)
        return import_error(import, "it is cut short, in its header");
    size_t size = little_endian_32(file.data + 8);
    if (file.size < size)
        return import_error(import, "it is cut short: it holds %zu of its %zu bytes", file.size, size);
    *json = (Bytes){0};
    for (size_t at = GLB_HEADER; at + CHUNK_HEADER <= size;) {
        Bytes chunk = {file.data + at + CHUNK_HEADER, little_endian_32(file.data + at)};
        if (chunk.size > size - at - CHUNK_HEADER)
            return import_error(import, "the chunk at byte %zu reaches past the end", at);
        if (at == GLB_HEADER)
            *json = chunk;
        else if (!binary->data && memcmp(file.data + at + 4, "BIN", 4) == 0)
            *binary = chunk;
        at += CHUNK_HEADER + chunk.size;
        if (little_endian_32(file.data + 4) < 2)
            break;
    }
    return json->data || import_error(import, "it holds no JSON");
}

static bool parse_json(Gltf *gltf, Bytes text) {
    if (text.size >= 3 && memcmp(text.data, "\xef\xbb\xbf", 3) == 0)
        text = (Bytes){text.data + 3, text.size - 3};
    json_error_t error;
    // Some programs pad it with zero bytes. Whole numbers that are too large for 64 bits turn up in `extras`.
    gltf->root =
        json_loadb((const char *)text.data, text.size, JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &error);
    if (!gltf->root && json_error_code(&error) == json_error_out_of_memory)
        return report_out_of_memory(gltf->import->report);
    if (!gltf->root && (size_t)error.position >= text.size)
        return import_error(gltf->import, "it is cut short, on line %d", error.line);
    if (!gltf->root)
        return import_error(gltf->import, "it is not valid JSON, on line %d at column %d", error.line, error.column);
    return json_object_get(gltf->root, "asset") || json_object_get(gltf->root, "meshes") ||
           import_error(gltf->import, "it is JSON, but not glTF");
}

// `name` is set where it is a file of its own.
static bool read_uri(const Gltf *gltf, const char *uri, Bytes *bytes, const char **name) {
    const char *path;
    if (!gltf_decode_uri(gltf, uri, bytes, name))
        return false;
    if (!*name)
        return true;
    if (!import_find_file(gltf->import, *name, &path))
        return false;
    if (!path)
        return import_error(gltf->import, "its data, %.200s, is missing%s", *name,
                            strstr(*name, "://") ? ": only local files are read" : "");
    return import_read_file(gltf->import, path, "model's data", bytes);
}

static bool read_buffers(Gltf *gltf, Bytes binary) {
    const json_t *list = json_object_get(gltf->root, "buffers");
    gltf->buffer_count = json_array_size(list);
    gltf->buffers = arena_allocate(&gltf->import->scratch, gltf->buffer_count, sizeof(Bytes), gltf->import->report);
    for (size_t k = 0; gltf->buffers && k < gltf->buffer_count; k++) {
        const json_t *buffer = json_array_get(list, k);
        const char *uri = json_text(buffer, "uri"), *name = NULL;
        Bytes *bytes = &gltf->buffers[k];
        *bytes = k == 0 ? binary : (Bytes){0};
        if (*uri && !read_uri(gltf, uri, bytes, &name))
            return false;
        size_t size = json_index(json_object_get(buffer, "byteLength"));
        if (size == NO_INDEX)
            return import_error(gltf->import, "buffer %zu has no byteLength", k);
        if (bytes->size < size)
            return import_error(gltf->import, "%.200s is cut short: it holds %zu of its %zu bytes",
                                name ? name : "its data", bytes->size, size);
        bytes->size = size;
        gltf->total_bytes += size;
    }
    return gltf->buffers != NULL;
}

static bool is_understood(const char *extension) {
    static const char *const understood[] = {"KHR_draco_mesh_compression", "KHR_materials_emissive_strength",
                                             "KHR_materials_ior",          "KHR_materials_pbrSpecularGlossiness",
                                             "KHR_materials_transmission", "KHR_materials_unlit",
                                             "KHR_materials_volume",       "KHR_mesh_quantization",
                                             "KHR_texture_transform",      "KHR_xmp_json_ld",
                                             "EXT_texture_webp",           "FB_ngon_encoding"};
    for (size_t k = 0; k < COUNT_OF(understood); k++)
        if (strcmp(extension, understood[k]) == 0)
            return true;
    return false;
}

static bool check_extensions(const Gltf *gltf) {
    const json_t *used = json_object_get(gltf->root, "extensionsUsed");
    const json_t *required = json_object_get(gltf->root, "extensionsRequired");
    for (size_t k = 0; k < json_array_size(required); k++) {
        const char *name = json_string_value(json_array_get(required, k));
        if (name && !is_understood(name) && strstr(name, "_compression"))
            return report_error_with_hint(gltf->import->report, gltf->import->place,
                                          "export it without that compression, or with Draco",
                                          "cannot read %s: it needs %.80s", gltf->import->path, name);
        if (name && !is_understood(name))
            import_leave_out(gltf->import, name);
    }
    for (size_t k = 0; k < json_array_size(used); k++) {
        const char *name = json_string_value(json_array_get(used, k));
        if (name && !is_understood(name))
            import_leave_out(gltf->import, name);
    }
    return true;
}

// The library reads all of this older format, given its buffers.
static bool import_version_1(const Gltf *gltf) {
    Import *import = gltf->import;
    json_t *buffers = json_object_get(gltf->root, "buffers");
    for (void *entry = json_object_iter(buffers); entry; entry = json_object_iter_next(buffers, entry)) {
        const char *uri = json_text(json_object_iter_value(entry), "uri"), *slash = strrchr(uri, '/'), *name;
        ServedFile file = {.name = slash ? slash + 1 : uri};
        if (*uri && strncmp(uri, "data:", 5) != 0 &&
            !(read_uri(gltf, uri, &file.bytes, &name) && list_push(&import->served, file, import->report)))
            return false;
    }
    return import_with_assimp(import);
}

static bool read_document(Gltf *gltf, Bytes binary) {
    if (json_is_object(json_object_get(gltf->root, "meshes")))
        return import_version_1(gltf);
    const char *version = json_text(json_object_get(gltf->root, "asset"), "version");
    if (*version && strncmp(version, "2.", 2) != 0 && strcmp(version, "2") != 0)
        return import_error(gltf->import, "it is glTF %.20s, and not 2.0", version);
    return check_extensions(gltf) && read_buffers(gltf, binary) && gltf_prepare(gltf) &&
           import_with_assimp(gltf->import) && gltf_read_motion(gltf) &&
           (gltf->import->shape_only || gltf_read_materials(gltf));
}

bool import_gltf(Import *import) {
    ServedFile *file = &import->served.items[0];
    Bytes json = file->bytes, binary = {0};
    Gltf gltf = {.import = import, .total_bytes = file->bytes.size};
    file->name = is_glb(file->bytes) ? "model.glb" : "model.gltf";
    bool read = (!is_glb(file->bytes) || split_glb(import, file->bytes, &json, &binary)) && parse_json(&gltf, json) &&
                read_document(&gltf, binary);
    json_decref(gltf.root);
    return read;
}
