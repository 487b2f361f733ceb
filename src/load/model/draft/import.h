// What the steps of reading one model file share.
#pragma once

#include "animation/model/model.h"
#include "base/limit.h"
#include "load/core/loader.h"

typedef enum { MODEL_GLTF, MODEL_OBJ, MODEL_STL, MODEL_PLY, MODEL_FBX, MODEL_COLLADA, MODEL_3MF } ModelFormat;

typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

// A file that libassimp may read. It is given nothing else, and never sees the disk.
typedef struct {
    const char *name; // NULL answers to any name
    Bytes bytes;
} ServedFile;

// A picture that is yet to be decoded.
typedef struct {
    const char *name;  // a path as the model has it; or for an embedded one, what messages call it
    Bytes embedded;    // empty for a file of its own
    int width, height; // where `embedded` is not a file, but rows of RGBA bytes
} Picture;

// A material whose pictures are yet to be read. They count from 1, and 0 means none.
typedef struct {
    const char *name;
    Material material;
    MaterialMaps maps;
    uint32_t pictures[MAP_COUNT];
    uint32_t height_picture; // laid as the normal map would be; it may well be one
    bool painted;            // its meshes have vertex colours
    bool maps_replace;       // a map stands in place of its value, as in the older formats, and does not multiply it
} Surface;

typedef struct {
    Loader *loader;
    Report *report;
    const char *path;
    Place place; // where the file was named
    ModelFormat format;
    double smooth;   // degrees
    bool shape_only; // its materials and vertex colours are not wanted

    Arena scratch;           // for what need not outlast the import
    LIST(Buffer) held;       // the files that were read
    LIST(ServedFile) served; // the first is the model itself
    Buffer left_out;         // the names of what we do not draw, with commas between
    bool has_points;         // or lines, among those

    Model model;       // in the animation's arena, but for its materials
    Surface *surfaces; // one for each material
    LIST(Picture) pictures;
} Import;

// Says "cannot read FILE: ...", and returns false.
bool import_error(const Import *import, const char *format, ...) PRINTF_LIKE(2);

// Refuses a count that is above its limit.
bool import_check_limit(const Import *import, double count, int limit, const char *things);

// Adds to the one warning that names what is left out.
void import_leave_out(Import *import, const char *what);
void import_leave_out_points(Import *import);

// Says that there is nothing to draw, and returns false.
bool import_refuse_empty(const Import *import);

// White, opaque and seen from both sides, with glTF's defaults for all else.
Surface surface_default(bool painted);

// For a file that says nothing of its look.
Surface surface_plain(bool painted);

// Gives the picture's number, or 0 on failure.
uint32_t import_add_picture(Import *import, Picture picture);

// The bytes last as long as the import, and a zero byte follows them. `role` is what messages call the file.
bool import_read_file(Import *import, const char *path, const char *role, Bytes *bytes);

// Finds a file that the model names, perhaps with backslashes, in another letter case, or by its path on the author's
// machine. `*found` is NULL where there is none.
bool import_find_file(Import *import, const char *name, const char **found);

void import_free(Import *import);
