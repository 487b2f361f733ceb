// References, URIs, buffer views and accessors.
#include "load/model/gltf/document.h"

#include <string.h>

#include "base/text.h"
#include "load/model/draft/precheck.h"

void json_numbers(const json_t *object, const char *key, size_t count, double *numbers) {
    const json_t *list = json_object_get(object, key);
    for (size_t k = 0; json_array_size(list) == count && k < count; k++)
        if (json_is_number(json_array_get(list, k)))
            numbers[k] = json_number_value(json_array_get(list, k));
}

json_t *gltf_entry(const Gltf *gltf, const char *list, const json_t *index) {
    json_t *entry = json_array_get(json_object_get(gltf->root, list), json_index(index));
    if (json_is_object(entry))
        return entry;
    if (json_index(index) == NO_INDEX)
        import_error(gltf->import, "an index into its %s is missing, or is not a whole number", list);
    else
        import_error(gltf->import, "it names entry %zu of its %s, which is not there", json_index(index), list);
    return NULL;
}

static int digit_value(char c, const char *digits) {
    const char *found = c ? strchr(digits, c) : NULL;
    return found ? (int)(found - digits) : -1;
}

static int base64_value(char c) {
    if (c >= 'A' && c <= 'Z')
        return c - 'A';
    if (c >= 'a' && c <= 'z')
        return c - 'a' + 26;
    if (c >= '0' && c <= '9')
        return c - '0' + 52;
    return c == '+' ? 62 : (c == '/' ? 63 : -1);
}

static bool decode_base64(const char *text, uint8_t *out, size_t *size) {
    uint32_t bits = 0;
    for (int held = 0; *text && *text != '='; text++) {
        int value = base64_value(*text);
        if (value < 0)
            return false;
        bits = (bits << 6 | (uint32_t)value) & 0xffff;
        if ((held += 6) >= 8)
            out[(*size)++] = (uint8_t)(bits >> (held -= 8));
    }
    return true;
}

static void decode_percents(const char *text, char *out) {
    static const char hex[] = "0123456789abcdef";
    while (*text) {
        int high = *text == '%' ? digit_value(text_lower(text[1]), hex) : -1;
        int low = high >= 0 ? digit_value(text_lower(text[2]), hex) : -1;
        *out++ = low >= 0 ? (char)(16 * high + low) : *text;
        text += low >= 0 ? 3 : 1;
    }
}

bool gltf_decode_uri(const Gltf *gltf, const char *uri, Bytes *bytes, const char **name) {
    void *room = arena_allocate(&gltf->import->scratch, strlen(uri) + 1, 1, gltf->import->report);
    if (!room)
        return false;
    *bytes = (Bytes){0};
    *name = NULL;
    if (strncmp(uri, "data:", 5) != 0) {
        decode_percents(uri, room);
        *name = room;
        return true;
    }
    const char *start = strstr(uri, ";base64,");
    bytes->data = room;
    return (start && decode_base64(start + 8, room, &bytes->size)) ||
           import_error(gltf->import, "a data: URI in it is not base64");
}

// NO_INDEX where it is there, and is no size.
static size_t optional_size(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return value ? json_index(value) : 0;
}

bool gltf_view(const Gltf *gltf, const json_t *index, Bytes *bytes) {
    const json_t *view = gltf_entry(gltf, "bufferViews", index), *buffer = json_object_get(view, "buffer");
    if (!view || !gltf_entry(gltf, "buffers", buffer))
        return false;
    Bytes whole = gltf->buffers[json_index(buffer)];
    size_t offset = optional_size(view, "byteOffset"), size = json_index(json_object_get(view, "byteLength"));
    if (!whole.data || offset > whole.size || size > whole.size - offset)
        return import_error(gltf->import, "buffer view %zu reaches past the end of its buffer", json_index(index));
    *bytes = (Bytes){whole.data + offset, size};
    return true;
}

size_t component_size(double type) {
    if (type == GLTF_BYTE || type == GLTF_UNSIGNED_BYTE)
        return 1;
    if (type == GLTF_SHORT || type == GLTF_UNSIGNED_SHORT)
        return 2;
    return type == GLTF_UNSIGNED_INT || type == GLTF_FLOAT ? 4 : 0;
}

const char *const ACCESSOR_TYPES[] = {[1] = "SCALAR", [2] = "VEC2", [3] = "VEC3", [4] = "VEC4", [16] = "MAT4"};

static size_t type_width(const char *type) {
    for (size_t width = 0; width < COUNT_OF(ACCESSOR_TYPES); width++)
        if (ACCESSOR_TYPES[width] && strcmp(type, ACCESSOR_TYPES[width]) == 0)
            return width;
    return 0;
}

// `holder` has the members bufferView and byteOffset.
static bool place_accessor(const Gltf *gltf, const json_t *holder, Accessor *accessor) {
    const json_t *index = json_object_get(holder, "bufferView");
    Bytes view = {0};
    if (!gltf_view(gltf, index, &view))
        return false;
    size_t offset = optional_size(holder, "byteOffset");
    size_t stride = optional_size(gltf_entry(gltf, "bufferViews", index), "byteStride");
    size_t size = accessor->width * component_size(accessor->component_type);
    accessor->stride = stride ? stride : size;
    if (accessor->stride < size || offset > view.size ||
        (double)accessor->stride * (double)(accessor->count - 1) + (double)size > (double)(view.size - offset))
        return import_error(gltf->import, "accessor %zu reaches past the end of its buffer view", accessor->index);
    accessor->data = view.data + offset;
    return true;
}

bool gltf_accessor(const Gltf *gltf, const json_t *index, Accessor *accessor) {
    const json_t *entry = gltf_entry(gltf, "accessors", index);
    if (!entry)
        return false;
    double type = json_number_or(entry, "componentType", 0);
    *accessor = (Accessor){.index = json_index(index),
                           .count = json_index(json_object_get(entry, "count")),
                           .width = type_width(json_text(entry, "type")),
                           .component_type = component_size(type) ? (int)type : 0,
                           .normalized = json_is_true(json_object_get(entry, "normalized")),
                           .sparse = json_object_get(entry, "sparse")};
    if (!accessor->width || !accessor->component_type || !accessor->count || accessor->count == NO_INDEX)
        return import_error(gltf->import, "accessor %zu lacks a type, a componentType or a count", accessor->index);
    if (accessor->count > 3 * (size_t)LIMIT_TRIANGLES)
        return import_error(gltf->import, "accessor %zu is too long for the limit of %d triangles", accessor->index,
                            LIMIT_TRIANGLES);
    return !json_object_get(entry, "bufferView") || place_accessor(gltf, entry, accessor);
}

double accessor_number(const Accessor *accessor, size_t element, size_t component) {
    int type = accessor->component_type;
    const uint8_t *at = accessor->data + element * accessor->stride + component * component_size(type);
    if (type == GLTF_FLOAT) {
        uint32_t bits = little_endian_32(at);
        float number;
        memcpy(&number, &bits, sizeof number);
        return number;
    }
    if (type == GLTF_UNSIGNED_INT)
        return little_endian_32(at);
    bool wide = component_size(type) == 2, is_signed = type == GLTF_BYTE || type == GLTF_SHORT;
    int range = wide ? 1 << 16 : 1 << 8, number = wide ? at[0] | at[1] << 8 : at[0];
    number -= is_signed && number >= range / 2 ? range : 0;
    int largest = (is_signed ? range / 2 : range) - 1;
    return accessor->normalized ? fmax((double)number / largest, -1) : number;
}

static bool apply_sparse(const Gltf *gltf, const Accessor *accessor, float *numbers) {
    const json_t *where = json_object_get(accessor->sparse, "indices");
    double type = json_number_or(where, "componentType", 0);
    Accessor values = *accessor, indices = {.index = accessor->index, .width = 1};
    indices.count = values.count = json_index(json_object_get(accessor->sparse, "count"));
    if (!component_size(type) || type == GLTF_FLOAT || !values.count || values.count > accessor->count)
        return import_error(gltf->import, "the sparse part of accessor %zu is not understood", accessor->index);
    indices.component_type = (int)type;
    if (!place_accessor(gltf, where, &indices) ||
        !place_accessor(gltf, json_object_get(accessor->sparse, "values"), &values))
        return false;
    for (size_t k = 0; k < values.count; k++) {
        double element = accessor_number(&indices, k, 0);
        if (element < 0 || element >= (double)accessor->count)
            return import_error(gltf->import, "the sparse part of accessor %zu reaches past its end", accessor->index);
        for (size_t c = 0; c < accessor->width; c++)
            numbers[(size_t)element * accessor->width + c] = (float)accessor_number(&values, k, c);
    }
    return true;
}

float *accessor_read(const Gltf *gltf, const Accessor *accessor, Arena *arena) {
    // Zeros cost the file nothing, but even Draco needs a bit for each vertex that they belong to.
    if (accessor->count / 8 > gltf->total_bytes) {
        import_error(gltf->import, "accessor %zu has more elements than the file could use", accessor->index);
        return NULL;
    }
    float *numbers = arena_allocate(arena, accessor->count * accessor->width, sizeof *numbers, gltf->import->report);
    for (size_t k = 0; numbers && accessor->data && k < accessor->count; k++)
        for (size_t c = 0; c < accessor->width; c++)
            numbers[k * accessor->width + c] = (float)accessor_number(accessor, k, c);
    return numbers && (!accessor->sparse || apply_sparse(gltf, accessor, numbers)) ? numbers : NULL;
}
