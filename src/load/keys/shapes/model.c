// The keys of `shape: model`.
#include "load/keys/objects.h"
#include "load/model/read.h"

static const Range EDGE_ANGLES = {.high = 180};

// clang-format off
#define AT(member) offsetof(ObjectDraft, model.member)
#define MODEL ONLY(OBJECT_MODEL)
static const Field MODEL_FIELDS[] = {
    {"file", FIELD_FILE, AT(file), .only = MODEL, .required = true,
     .help = "glTF, GLB, OBJ, STL, PLY, FBX, COLLADA or 3MF. A `material` on the object replaces all its own."},
    {"up", FIELD_CHOICE, AT(up), .only = MODEL, .choices = WORDS("auto", "y", "z"),
     .help = "Which of the file's axes becomes y. `auto` is what the file or its format says: z for STL and 3MF."},
    {"fit", FIELD_REAL, AT(fit), .only = MODEL, .otherwise = "its own place and size", .range = &POSITIVE,
     .help = "Scales its longest side to this, centres it on the y axis, and stands it on y = 0."},
    {"smooth", FIELD_REAL, AT(smooth), .only = MODEL, .initial = {DEFAULT_SMOOTH}, .range = &EDGE_ANGLES,
     .help = "Degrees. Where the file has no normals, edges flatter than this are shaded smooth."},
    {"clip", FIELD_TEXT, AT(clip), .only = MODEL, .otherwise = "the first",
     .help = "An animation's name, its index from 0, `all` or `none`."},
    {"clip_time", FIELD_NUMBER, AT(clip_time), .only = MODEL, .otherwise = "the movie's time, repeating",
     .help = "Seconds into the clip, which holds still beyond its ends."},
};
#undef AT
const Rows MODEL_ROWS = {FIELDS(MODEL_FIELDS)};
// clang-format on
