// Meshes and their accessors, for the copy. The library takes attributes for floats whatever their type, so any others
// are turned into floats, and so are sparse ones.
#include "load/model/gltf/copy.h"

#include <string.h>

enum { MODE_TRIANGLES = 4, MODE_STRIP, MODE_FAN };

static const char DRACO[] = "KHR_draco_mesh_compression";

static void check_memory(Copy *copy, bool enough) {
    if (!enough && !copy->failed)
        copy->failed = !report_out_of_memory(copy->gltf->import->report);
}

size_t copy_append(Copy *copy, json_t *list, json_t *value) {
    check_memory(copy, json_array_append_new(list, value) == 0);
    return json_array_size(list) - 1;
}

void copy_set(Copy *copy, json_t *object, const char *key, json_t *value) {
    check_memory(copy, json_object_set_new(object, key, value) == 0);
}

static json_t *append_for_index(Copy *copy, json_t *list, json_t *value) {
    size_t index = copy_append(copy, list, value);
    return copy->failed ? NULL : json_integer((json_int_t)index);
}

// Each view gets a buffer of its own, so the library copies no more than it needs, and no pictures.
static json_t *copy_view(Copy *copy, Bytes bytes) {
    Import *import = copy->gltf->import;
    const char *name = loader_format(import->loader, "%zu.bin", import->served.count);
    copy->failed = copy->failed || !name || !list_push(&import->served, ((ServedFile){name, bytes}), import->report);
    json_int_t size = (json_int_t)bytes.size;
    json_t *buffer = append_for_index(copy, copy->buffers, json_pack("{sssI}", "uri", name, "byteLength", size));
    json_t *view = json_pack("{sosI}", "buffer", buffer, "byteLength", size);
    return append_for_index(copy, copy->views, view);
}

static json_t *add_accessor(Copy *copy, json_t *view, int type, size_t count, size_t width) {
    return append_for_index(copy, copy->accessors,
                            json_pack("{so*sisIss}", "bufferView", view, "componentType", type, "count",
                                      (json_int_t)count, "type", ACCESSOR_TYPES[width]));
}

json_t *copy_floats(Copy *copy, const float *numbers, size_t count, size_t width) {
    copy->failed |= !numbers;
    Bytes bytes = {(const uint8_t *)numbers, count * width * sizeof *numbers};
    return copy->failed ? NULL : add_accessor(copy, copy_view(copy, bytes), GLTF_FLOAT, count, width);
}

// Packed tight, since the library's checks of a strided view's end are too strict.
static json_t *copy_as_stored(Copy *copy, const Accessor *accessor) {
    int type = accessor->component_type;
    size_t size = accessor->width * component_size(type);
    Bytes bytes = {accessor->data, accessor->count * size};
    if (accessor->stride != size) {
        uint8_t *packed = arena_allocate(&copy->gltf->import->scratch, bytes.size, 1, copy->gltf->import->report);
        for (size_t k = 0; packed && k < accessor->count; k++)
            memcpy(packed + k * size, accessor->data + k * accessor->stride, size);
        copy->failed |= !(bytes.data = packed);
    }
    return add_accessor(copy, copy_view(copy, bytes), type, accessor->count, accessor->width);
}

static bool holds_whole_numbers(const char *what) {
    return strcmp(what, "indices") == 0 || strcmp(what, "JOINTS_0") == 0;
}

static bool check_accessor(Copy *copy, const json_t *index, const char *what, size_t width, size_t *count,
                           Accessor *accessor) {
    const Import *import = copy->gltf->import;
    if (copy->failed || (copy->failed = !gltf_accessor(copy->gltf, index, accessor)))
        return false;
    int type = accessor->component_type;
    bool whole = type == GLTF_UNSIGNED_BYTE || type == GLTF_UNSIGNED_SHORT || (type == GLTF_UNSIGNED_INT && width == 1);
    if ((width ? accessor->width != width : accessor->width != 3 && accessor->width != 4) ||
        (holds_whole_numbers(what) && (!whole || accessor->normalized || accessor->sparse)))
        copy->failed = !import_error(import, "accessor %zu is of the wrong type for %s", accessor->index, what);
    else if (*count && accessor->count != *count)
        copy->failed = !import_error(import, "accessor %zu gives %s for %zu vertices, in a mesh of %zu",
                                     accessor->index, what, accessor->count, *count);
    *count = accessor->count;
    return !copy->failed;
}

json_t *copy_accessor(Copy *copy, const json_t *index, const char *what, size_t width, size_t *count) {
    Accessor accessor;
    if (!check_accessor(copy, index, what, width, count, &accessor))
        return NULL;
    bool whole = holds_whole_numbers(what);
    if (whole && !accessor.data) {
        copy->failed = !import_error(copy->gltf->import, "accessor %zu has no data", accessor.index);
        return NULL;
    }
    size_t *copied = &copy->copied_accessors[2 * accessor.index + whole];
    if (*copied)
        return json_integer((json_int_t)*copied - 1);
    json_t *result = whole || (accessor.component_type == GLTF_FLOAT && accessor.data && !accessor.sparse)
                         ? copy_as_stored(copy, &accessor)
                         : copy_floats(copy, accessor_read(copy->gltf, &accessor, &copy->gltf->import->scratch),
                                       accessor.count, accessor.width);
    *copied = json_index(result) + 1;
    return result;
}

// Draco's decoder gives whatever type the accessor asks for.
static json_t *copy_compressed(Copy *copy, const json_t *index, const char *what, size_t width, size_t *count) {
    Accessor accessor;
    if (!check_accessor(copy, index, what, width, count, &accessor))
        return NULL;
    int type = holds_whole_numbers(what) ? accessor.component_type : GLTF_FLOAT;
    return add_accessor(copy, NULL, type, accessor.count, accessor.width);
}

// `draco` is the extension in the file, and `packed` its attributes in the copy; both may be NULL.
static json_t *copy_attributes(Copy *copy, const json_t *source, const json_t *draco, json_t *packed, size_t *count) {
    static const struct {
        const char *name;
        size_t width;
    } known[] = {{"POSITION", 3},   {"NORMAL", 3},  {"TANGENT", 4},  {"TEXCOORD_0", 2},
                 {"TEXCOORD_1", 2}, {"COLOR_0", 0}, {"JOINTS_0", 4}, {"WEIGHTS_0", 4}};
    json_t *attributes = json_object();
    for (size_t k = 0; k < COUNT_OF(known); k++) {
        const char *name = known[k].name;
        const json_t *index = json_object_get(source, name);
        size_t id = json_index(json_member(draco, "attributes", name));
        if (index && id != NO_INDEX) {
            copy_set(copy, packed, name, json_integer((json_int_t)id));
            copy_set(copy, attributes, name, copy_compressed(copy, index, name, known[k].width, count));
        } else if (index) {
            copy_set(copy, attributes, name, copy_accessor(copy, index, name, known[k].width, count));
        }
    }
    // The library wants no gap in the numbers.
    json_t *second = json_object_get(attributes, "TEXCOORD_1");
    if (second && !json_object_get(attributes, "TEXCOORD_0"))
        copy_set(copy, attributes, "TEXCOORD_0", json_incref(second));
    if (json_object_get(source, "JOINTS_1"))
        import_leave_out(copy->gltf->import, "all but four joints of each vertex");
    return attributes;
}

static json_t *copy_targets(Copy *copy, const json_t *source, size_t count) {
    static const char *const names[] = {"POSITION", "NORMAL"};
    json_t *targets = json_array();
    for (size_t t = 0; t < json_array_size(source) && !copy->failed; t++) {
        json_t *target = json_object();
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            const json_t *index = json_object_get(json_array_get(source, t), names[k]);
            if (index)
                copy_set(copy, target, names[k], copy_accessor(copy, index, names[k], 3, &count));
        }
        copy_append(copy, targets, target);
    }
    return targets;
}

// The library would drop such a face, and say nothing.
static void check_indices(Copy *copy, const json_t *index, size_t vertices) {
    Accessor accessor = {0};
    copy->failed = copy->failed || !gltf_accessor(copy->gltf, index, &accessor);
    for (size_t k = 0; !copy->failed && k < accessor.count; k++)
        if (accessor_number(&accessor, k, 0) >= (double)vertices)
            copy->failed = !import_error(copy->gltf->import, "accessor %zu names vertex %.0f, in a mesh of %zu",
                                         accessor.index, accessor_number(&accessor, k, 0), vertices);
}

// NULL where the primitive is not compressed; else the copy's map of attributes, to be filled.
static json_t *copy_draco(Copy *copy, const json_t *draco, json_t *primitive) {
    Bytes bytes = {0};
    if (!draco || copy->failed || (copy->failed = !gltf_view(copy->gltf, json_object_get(draco, "bufferView"), &bytes)))
        return NULL;
    copy->uses_draco = true;
    copy_set(copy, primitive, "extensions",
             json_pack("{s{sos{}}}", DRACO, "bufferView", copy_view(copy, bytes), "attributes"));
    return json_object_get(json_member(primitive, "extensions", DRACO), "attributes");
}

// Gives the count of its corners.
static size_t fill_primitive(Copy *copy, const json_t *source, json_t *primitive) {
    const json_t *draco = json_member(source, "extensions", DRACO), *indices = json_object_get(source, "indices");
    const json_t *material = json_object_get(source, "material");
    size_t vertices = 0, corners = 0;
    json_t *packed = copy_draco(copy, draco, primitive);
    copy_set(copy, primitive, "attributes",
             copy_attributes(copy, json_object_get(source, "attributes"), draco, packed, &vertices));
    copy_set(copy, primitive, "targets", copy_targets(copy, json_object_get(source, "targets"), vertices));
    if (indices)
        copy_set(copy, primitive, "indices",
                 (draco ? copy_compressed : copy_accessor)(copy, indices, "indices", 1, &corners));
    if (indices && !draco)
        check_indices(copy, indices, vertices);
    copy->failed = copy->failed || (material && !gltf_entry(copy->gltf, "materials", material));
    size_t last = json_array_size(copy->materials) - 1; // stands for none
    copy_set(copy, primitive, "material", json_integer((json_int_t)(material ? json_index(material) : last)));
    return indices ? corners : vertices;
}

size_t copy_mesh(Copy *copy, const json_t *mesh) {
    Import *import = copy->gltf->import;
    const json_t *sources = json_object_get(mesh, "primitives");
    json_t *primitives = json_array();
    for (size_t k = 0; k < json_array_size(sources) && !copy->failed; k++) {
        const json_t *source = json_array_get(sources, k);
        double mode = json_number_or(source, "mode", MODE_TRIANGLES);
        if ((mode != MODE_TRIANGLES && mode != MODE_STRIP && mode != MODE_FAN) ||
            !json_member(source, "attributes", "POSITION")) {
            import_leave_out_points(import);
            continue;
        }
        json_t *primitive = json_pack("{si}", "mode", (int)mode);
        size_t corners = fill_primitive(copy, source, primitive);
        copy->triangles += mode == MODE_TRIANGLES ? floor((double)corners / 3) : fmax((double)corners - 2, 0);
        copy->failed = copy->failed || !import_check_limit(import, copy->triangles, LIMIT_TRIANGLES, "triangles");
        if (corners >= 3)
            copy_append(copy, primitives, primitive);
        else
            json_decref(primitive);
    }
    if (!copy->failed && json_array_size(primitives))
        return copy_append(copy, copy->meshes, json_pack("{so}", "primitives", primitives));
    json_decref(primitives);
    return NO_INDEX;
}
