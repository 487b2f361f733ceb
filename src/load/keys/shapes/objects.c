// The keys of objects.
#include "load/keys/objects.h"
#include "base/limit.h"

static const Range COPIES = {.low = 1, .high = LIMIT_OBJECTS};

// clang-format off
#define AT(member) offsetof(ObjectDraft, member)
static const Field SPIN_FIELDS[] = {
    {"axis", FIELD_VECTOR, AT(turn.spin_axis), .initial = {0, 1, 0}, .nonzero = true,
     .help = "In the object's own space."},
    {"angle", FIELD_NUMBER, AT(turn.spin_angle),
     .help = "Degrees, by the right-hand rule: 0 to 720 is two turns."},
};
static const Section SPIN_KEYS = {"spin", "spin", "A turn about any axis.", FIELDS(SPIN_FIELDS)};

static const Field TRAIL_FIELDS[] = {
    {"length", FIELD_TIME, AT(trail.length), .initial = {1}, .choices = WORDS("all"),
     .word_flag = AT(trail.all),
     .help = "How far back it reaches. `all` is the whole way so far."},
    {"radius", FIELD_NUMBER, AT(trail.radius), .otherwise = "to suit the object", .range = &NOT_NEGATIVE,
     .help = "At its thick end."},
    {"color", FIELD_COLOR, AT(trail.color), .otherwise = "the object's",
     .help = "Its colour."},
    {"taper", FIELD_BOOLEAN, AT(trail.taper), .initial = {true},
     .help = "It thins to nothing toward its tail. `false` gives an even line."},
};
static const Section TRAIL_KEYS = {"trail", "a trail", "A line along where an object has been.",
                                   FIELDS(TRAIL_FIELDS)};

#define TALL (ONLY(OBJECT_CYLINDER) | ONLY(OBJECT_CONE))
static const Field OBJECT_FIELDS[] = {
    {"shape", FIELD_CHOICE, AT(spec.kind), .otherwise = "`group` with `children`, else `sphere`",
     .choices = OBJECT_KIND_NAMES,
     .help = "Solids are centred on their origin. Planes and discs lie at y = 0; cylinders and cones stand along y."},
    {"name", FIELD_TEXT, AT(name),
     .help = "What formulas, the camera, lights, labels and `--set` call it."},
    {"material", FIELD_MATERIAL, AT(material), .section = &MATERIAL_KEYS, .otherwise = "the parent's",
     .help = "How its surface looks."},
    {"scale", FIELD_VECTOR, AT(turn.scale), .initial = {1, 1, 1}, .uniform = true,
     .help = "Applied first; then come spin, rotate, position, orbit and the parent's transform."},
    {"spin", FIELD_SECTION, 0, .section = &SPIN_KEYS,
     .help = "A turn about any axis."},
    {"rotate", FIELD_VECTOR, AT(turn.rotate), .rivals = {"orientation"},
     .help = "Degrees about the fixed x, then y, then z axis."},
    {"orientation", FIELD_QUATERNION, AT(turn.orientation), .initial = {0, 0, 0, 1}, .nonzero = true,
     .rivals = {"rotate"},
     .help = "A quaternion, whose keys blend the shortest way."},
    {"pivot", FIELD_VECTOR, AT(turn.pivot),
     .help = "The point, in its own space, that scale, spin and rotate keep still."},
    {"position", FIELD_VECTOR, AT(spec.position),
     .help = "Where its origin goes."},
    {"orbit", FIELD_SECTION, AT(orbit), .section = &ORBIT_KEYS, .flag = AT(orbit.given),
     .help = "Adds to the position, with y up, without turning the object."},
    {"children", FIELD_LIST, AT(children), .section = &OBJECT_KEYS,
     .help = "Objects in this one's space. A shape's own sizes do not pass to them."},
    {"copies", FIELD_INTEGER, AT(spec.copies), .initial = {1}, .range = &COPIES, .flag = AT(spec.copies_given),
     .help = "Instances, told apart in formulas by `i` and `n`."},
    {"visible", FIELD_SWITCH, AT(visibility.visible), .initial = {true},
     .help = "Whether it is drawn."},
    {"opacity", FIELD_NUMBER, AT(visibility.opacity), .initial = {1}, .range = &FRACTION,
     .help = "Fades it, with its shadow, its trail and its children. For glass, see a material's `transmit`."},
    {"shadows", FIELD_BOOLEAN, AT(spec.shadows), .flag = AT(shadows_given), .otherwise = "the parent's, else true",
     .help = "Whether it casts shadows. With `false`, a light may sit inside it."},
    {"shadow_only", FIELD_BOOLEAN, AT(spec.shadow_only), .flag = AT(shadow_only_given),
     .otherwise = "the parent's, else false",
     .help = "A shadow catcher: only the shadows that fall on it show, over the background, or as alpha."},
    {"trail", FIELD_SECTION, 0, .section = &TRAIL_KEYS, .toggle = true, .flag = AT(trail.given),
     .help = "A line along where it has been."},

    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(OBJECT_SPHERE) | TALL | ONLY(OBJECT_DISC), .initial = {1},
     .range = &NOT_NEGATIVE,
     .help = "Its radius; a cone's at the base."},
    {"height", FIELD_NUMBER, AT(sizes.height), .only = TALL, .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "From cap to cap, or from base to tip."},
    {"inner", FIELD_NUMBER, AT(sizes.inner), .only = ONLY(OBJECT_DISC), .range = &NOT_NEGATIVE,
     .help = "The radius of its hole."},
    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(OBJECT_TORUS), .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "From the y axis to the middle of its tube."},
    {"tube", FIELD_NUMBER, AT(sizes.tube), .only = ONLY(OBJECT_TORUS), .initial = {0.25}, .range = &NOT_NEGATIVE,
     .help = "The radius of its tube."},
    {"size", FIELD_PAIR, AT(sizes.size), .only = ONLY(OBJECT_PLANE), .otherwise = "endless", .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its sides along x and z."},
    {"size", FIELD_VECTOR, AT(sizes.size), .only = ONLY(OBJECT_BOX), .initial = {1, 1, 1}, .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its sides."},
    {"exponents", FIELD_PAIR, AT(sizes.exponents), .only = ONLY(OBJECT_SUPERQUADRIC), .initial = {1, 1},
     .uniform = true, .range = &POSITIVE,
     .help = "Barr's exponents e (round y) and n (along y): near 0 is square, 1 round, 2 pointed. "
             "The shape spans -1 to 1."},
    {"file", FIELD_FILE, AT(file), .only = ONLY(OBJECT_MESH), .rivals = {"vertices", "faces"},
     .help = "A Wavefront OBJ file, with its normals and texture coordinates."},
    {"vertices", FIELD_POINTS, AT(vertices), .only = ONLY(OBJECT_MESH), .rivals = {"file"},
     .help = "The corners."},
    {"faces", FIELD_FACES, AT(faces), .only = ONLY(OBJECT_MESH), .rivals = {"file"},
     .help = "Each polygon's corners, counted from 0."},
};
#undef AT
const Section OBJECT_KEYS = {"object", "an object", "An entry of `objects` or `children`.", FIELDS(OBJECT_FIELDS),
                             .has_kinds = true, .implied = {"children", OBJECT_GROUP},
                             .more = (const Rows *const[]){&MODEL_ROWS, &DIAGRAM_ROWS, &PARTICLES_ROWS, NULL}};
// clang-format on
