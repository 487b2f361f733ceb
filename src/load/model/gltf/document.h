// A glTF 2.0 file's JSON and buffers, and the steps that read them.
#pragma once

#include <jansson.h>

#include "load/model/draft/import.h"

#define NO_INDEX SIZE_MAX

enum { GLTF_BYTE = 5120, GLTF_UNSIGNED_BYTE, GLTF_SHORT, GLTF_UNSIGNED_SHORT, GLTF_UNSIGNED_INT = 5125, GLTF_FLOAT };

typedef struct {
    Import *import;
    json_t *root;
    size_t buffer_count;
    Bytes *buffers;
    size_t total_bytes; // of the file and its buffers
    uint32_t *nodes;    // the model's node for each of the file's, or NO_NODE
} Gltf;

typedef struct {
    size_t index, count, width; // `width` numbers for each of `count` elements
    int component_type;
    bool normalized;
    const uint8_t *data; // NULL for zeros
    size_t stride;
    const json_t *sparse; // or NULL
} Accessor;

// These take any value or NULL, as jansson's own functions do.
static inline json_t *json_member(const json_t *object, const char *key, const char *inner) {
    return json_object_get(json_object_get(object, key), inner);
}

static inline double json_number_or(const json_t *object, const char *key, double otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : otherwise;
}

static inline const char *json_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

// NO_INDEX for all but a whole number from 0.
static inline size_t json_index(const json_t *value) {
    double number = json_is_number(value) ? json_number_value(value) : -1;
    return number >= 0 && number < 0x1p40 && number == floor(number) ? (size_t)number : NO_INDEX;
}

// Leaves the numbers as they are, unless the member is a list of that many.
void json_numbers(const json_t *object, const char *key, size_t count, double *numbers);

// The entry that an index names in one of the file's lists, such as "nodes". NULL, with an error, where there is none.
json_t *gltf_entry(const Gltf *gltf, const char *list, const json_t *index);

// Gives the bytes of a data: URI, or else the file name that it stands for.
bool gltf_decode_uri(const Gltf *gltf, const char *uri, Bytes *bytes, const char **name);

bool gltf_view(const Gltf *gltf, const json_t *index, Bytes *bytes);

// By width.
extern const char *const ACCESSOR_TYPES[];

// In bytes; 0 for an unknown type.
size_t component_size(double type);

// Checks that it lies within its buffer.
bool gltf_accessor(const Gltf *gltf, const json_t *index, Accessor *accessor);

// All its numbers, with the sparse ones put in.
float *accessor_read(const Gltf *gltf, const Accessor *accessor, Arena *arena);

// One number as it is stored. A float could not hold every index.
double accessor_number(const Accessor *accessor, size_t element, size_t component);

// The steps, in order. The first puts the copy for libassimp in place of the served file.
bool gltf_prepare(Gltf *gltf);
bool gltf_read_motion(Gltf *gltf);
bool gltf_read_materials(Gltf *gltf);
