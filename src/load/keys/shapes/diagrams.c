// The keys of arrows, axes, curves and surfaces.
#include "load/keys/objects.h"

// clang-format off
#define AT(member) offsetof(ObjectDraft, member)
static const Field DIAGRAM_FIELDS[] = {
    {"from", FIELD_VECTOR, AT(diagram.from), .only = ONLY(OBJECT_ARROW),
     .help = "Its tail."},
    {"to", FIELD_VECTOR, AT(diagram.to), .only = ONLY(OBJECT_ARROW), .initial = {0, 1, 0},
     .help = "Its tip."},
    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(OBJECT_ARROW) | ONLY(OBJECT_CURVE), .initial = {0.04},
     .range = &NOT_NEGATIVE,
     .help = "The radius of the shaft or the tube."},
    {"size", FIELD_VECTOR, AT(sizes.size), .only = ONLY(OBJECT_AXES), .initial = {1, 1, 1}, .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "The three arrows' lengths. An axis of 0 is left out."},
    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(OBJECT_AXES), .otherwise = "to suit the size",
     .range = &NOT_NEGATIVE,
     .help = "The radius of the shafts."},
    {"points", FIELD_POINTS, AT(points), .only = ONLY(OBJECT_CURVE), .rivals = {"at"},
     .help = "It passes smoothly through these, and is closed where the last repeats the first."},
    {"at", FIELD_VECTOR, AT(diagram.at), .only = ONLY(OBJECT_CURVE), .otherwise = "by `points`", .parameters = 1,
     .rivals = {"points"},
     .help = "Its point for each `p` from 0 to 1."},
    {"draw", FIELD_NUMBER, AT(diagram.draw), .only = ONLY(OBJECT_CURVE), .initial = {1}, .range = &FRACTION,
     .help = "The fraction that is drawn: of the range of `p`, or of the length through `points`."},
    {"at", FIELD_VECTOR, AT(diagram.at), .only = ONLY(OBJECT_SURFACE), .required = true, .parameters = 2,
     .help = "Its point for each `p` and `q` from 0 to 1."},
};
#undef AT
const Rows DIAGRAM_ROWS = {FIELDS(DIAGRAM_FIELDS)};
// clang-format on
