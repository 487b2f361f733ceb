// The keys of objects, materials and lights.
#include "load/keys.h"

#include "base/limit.h"

static const Range COPIES = {.low = 1, .high = LIMIT_OBJECTS};
static const Range SPREADS = {.high = 180};
static const Range CONES = {.high = 360};

// clang-format off
#define AT(member) offsetof(MaterialDraft, member)
static const Field PATTERN_FIELDS[] = {
    {"type", FIELD_CHOICE, AT(spec.pattern.kind), .required = true,
     .choices = WORDS("none", "stripes", "bands", "checker", "noise", "image"),
     .help = "`stripes` are wedges round y, as on a beach ball. `bands` go by latitude, height or radius."},
    {"color", FIELD_COLOR, AT(spec.pattern.color), .initial = {0.15, 0.15, 0.15},
     .only = ONLY(PATTERN_STRIPES) | ONLY(PATTERN_BANDS) | ONLY(PATTERN_CHECKER) | ONLY(PATTERN_NOISE),
     .help = "The colour that alternates with the material's."},
    {"count", FIELD_NUMBER, AT(spec.pattern.count), .only = ONLY(PATTERN_STRIPES) | ONLY(PATTERN_BANDS),
     .initial = {6}, .range = &POSITIVE,
     .help = "How many, of both colours together."},
    {"size", FIELD_NUMBER, AT(spec.pattern.size), .initial = {1}, .range = &POSITIVE,
     .only = ONLY(PATTERN_CHECKER) | ONLY(PATTERN_NOISE) | ONLY(PATTERN_IMAGE),
     .help = "Of a square, a blotch, or an image's tile on an endless plane."},
    {"file", FIELD_FILE, AT(pattern_file), .only = ONLY(PATTERN_IMAGE), .required = true,
     .help = "The picture: latitude-longitude on a sphere."},
};
static const Section PATTERN_KEYS = {"pattern", "a pattern", "Colour that varies over a surface, fixed to the object.",
                                     FIELDS(PATTERN_FIELDS), .has_kinds = true, .kind_is_short = true,
                                     .implied = {"file", PATTERN_IMAGE}};

static const Field BUMP_FIELDS[] = {
    {"type", FIELD_CHOICE, AT(spec.bump.kind), .required = true, .choices = WORDS("none", "rough", "dimples", "image"),
     .help = "The kind of relief."},
    {"strength", FIELD_NUMBER, AT(spec.bump.strength), .initial = {0.5},
     .help = "How far the normal tilts."},
    {"size", FIELD_NUMBER, AT(spec.bump.size), .initial = {0.2}, .range = &POSITIVE,
     .help = "Of one bump. For an image: how far white stands above black, and its tile on an endless plane."},
    {"file", FIELD_FILE, AT(bump_file), .only = ONLY(BUMP_IMAGE), .required = true,
     .help = "A picture of heights: brighter is higher."},
};
static const Section BUMP_KEYS = {"bump", "a bump", "Relief in the shading, fixed to the object. The outline stays.",
                                  FIELDS(BUMP_FIELDS), .has_kinds = true, .kind_is_short = true,
                                  .implied = {"file", BUMP_IMAGE}};

static const Field MATERIAL_FIELDS[] = {
    {"color", FIELD_COLOR, AT(spec.color), .initial = {0.8, 0.8, 0.8},
     .help = "The surface's own colour."},
    {"emission", FIELD_COLOR, AT(spec.emission), .radiant = true,
     .help = "Light that it gives off."},
    {"ambient", FIELD_NUMBER, AT(spec.ambient), .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "The weight of ambient light."},
    {"diffuse", FIELD_NUMBER, AT(spec.diffuse), .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "The weight of matte shading."},
    {"specular", FIELD_NUMBER, AT(spec.specular), .initial = {0.25}, .range = &NOT_NEGATIVE,
     .help = "The weight of highlights."},
    {"shininess", FIELD_NUMBER, AT(spec.shininess), .initial = {60}, .range = &NOT_NEGATIVE,
     .help = "The highlights' exponent: higher is tighter."},
    {"tint", FIELD_NUMBER, AT(spec.tint), .range = &FRACTION,
     .help = "How far highlights and reflections take the surface's colour, as on a metal."},
    {"gloss", FIELD_NUMBER, AT(spec.gloss), .otherwise = "none", .range = &FRACTION,
     .help = "Short for diffuse 1 - gloss, specular gloss and tint 1."},
    {"reflect", FIELD_NUMBER, AT(spec.reflect), .range = &NOT_NEGATIVE,
     .help = "The weight of the mirror ray."},
    {"transmit", FIELD_NUMBER, AT(spec.transmit), .range = &NOT_NEGATIVE,
     .help = "The weight of the refracted ray, and the part of a light that each surface lets by."},
    {"ior", FIELD_NUMBER, AT(spec.ior), .initial = {1.5}, .range = &POSITIVE,
     .help = "The index of refraction."},
    {"fresnel", FIELD_BOOLEAN, AT(spec.fresnel),
     .help = "Shifts weight to the mirror ray at grazing angles."},
    {"pattern", FIELD_SECTION, 0, .section = &PATTERN_KEYS,
     .help = "Stripes, checks, noise or an image."},
    {"bump", FIELD_SECTION, 0, .section = &BUMP_KEYS,
     .help = "Roughness, dimples or an image's relief."},
};
#undef AT
const Section MATERIAL_KEYS = {"material", "a material", "How a surface looks.", FIELDS(MATERIAL_FIELDS)};

#define AT(member) offsetof(LightDraft, member)
#define PLACED (ONLY(LIGHT_POINT) | ONLY(LIGHT_SPOT) | ONLY(LIGHT_AREA))
static const Field LIGHT_FIELDS[] = {
    {"type", FIELD_CHOICE, AT(spec.kind), .initial = {LIGHT_POINT},
     .choices = WORDS("ambient", "directional", "point", "spot", "area"),
     .otherwise = "`directional` with `from`, else `point`",
     .help = "The kind of light."},
    {"color", FIELD_COLOR, AT(spec.color), .initial = {1, 1, 1}, .radiant = true,
     .help = "Its colour."},
    {"intensity", FIELD_NUMBER, AT(spec.intensity), .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "Multiplies the colour."},
    {"shadows", FIELD_BOOLEAN, AT(spec.shadows), .initial = {true},
     .help = "Whether objects block it."},
    {"attach", FIELD_TEXT, AT(attach), .only = PLACED | ONLY(LIGHT_DIRECTIONAL),
     .help = "`camera` (x right, y up, z toward the viewer) or an object's name: the space that the light is in."},
    {"from", FIELD_VECTOR, AT(spec.from), .only = ONLY(LIGHT_DIRECTIONAL), .initial = {0, 1, 0}, .nonzero = true,
     .help = "The direction toward the light."},
    {"spread", FIELD_NUMBER, AT(spec.spread), .only = ONLY(LIGHT_DIRECTIONAL), .range = &SPREADS,
     .help = "Its angular diameter, for soft shadows."},
    {"position", FIELD_VECTOR, AT(spec.position), .only = PLACED,
     .help = "Where it is."},
    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(LIGHT_POINT) | ONLY(LIGHT_SPOT), .range = &NOT_NEGATIVE,
     .help = "Its size, for soft shadows."},
    {"falloff", FIELD_CHOICE, AT(falloff), .only = PLACED, .choices = WORDS("none", "inverse-square"),
     .help = "`inverse-square` has the full intensity at distance 1."},
    {"target", FIELD_VECTOR, AT(spec.target), .only = ONLY(LIGHT_SPOT) | ONLY(LIGHT_AREA),
     .link = AT(spec.target_object),
     .help = "What it faces."},
    {"angle", FIELD_NUMBER, AT(spec.angle), .only = ONLY(LIGHT_SPOT), .initial = {45}, .range = &CONES,
     .help = "The cone's full angle."},
    {"softness", FIELD_NUMBER, AT(spec.softness), .only = ONLY(LIGHT_SPOT), .initial = {0.2}, .range = &FRACTION,
     .help = "The part of the cone over which it fades."},
    {"size", FIELD_PAIR, AT(spec.size), .only = ONLY(LIGHT_AREA), .initial = {1, 1}, .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its width and height."},
    {"name", FIELD_TEXT, AT(name),
     .help = "What `--set` may call it."},
};
#undef AT
const Section LIGHT_KEYS = {"light", "a light", "An entry of `lights`.", FIELDS(LIGHT_FIELDS), .has_kinds = true,
                            .implied = {"from", LIGHT_DIRECTIONAL}};

#define AT(member) offsetof(ObjectDraft, member)
static const Field SPIN_FIELDS[] = {
    {"axis", FIELD_VECTOR, AT(spec.spin_axis), .initial = {0, 1, 0}, .nonzero = true,
     .help = "In the object's own space."},
    {"angle", FIELD_NUMBER, AT(spec.spin_angle),
     .help = "Degrees, by the right-hand rule: 0 to 720 is two turns."},
};
static const Section SPIN_KEYS = {"spin", "spin", "A turn about any axis.", FIELDS(SPIN_FIELDS)};

static const Field TRAIL_FIELDS[] = {
    {"length", FIELD_TIME, AT(spec.trail.length), .initial = {1},
     .help = "How far back it reaches."},
    {"radius", FIELD_NUMBER, AT(spec.trail.radius), .otherwise = "to suit the object", .range = &NOT_NEGATIVE,
     .help = "At its thick end."},
    {"color", FIELD_COLOR, AT(spec.trail.color), .otherwise = "the object's",
     .help = "Its colour."},
};
static const Section TRAIL_KEYS = {"trail", "a trail", "A tapering line along where an object has been.",
                                   FIELDS(TRAIL_FIELDS)};

static const Field BONDS_FIELDS[] = {
    {"cutoff", FIELD_NUMBER, AT(particles.bond_cutoff), .otherwise = "by covalent radii", .range = &POSITIVE,
     .help = "Particles nearer than this are joined."},
    {"radius", FIELD_NUMBER, AT(particles.bond_radius), .otherwise = "to suit the particles", .range = &POSITIVE,
     .help = "Of a bond."},
};
static const Section BONDS_KEYS = {"bonds", "bonds", "Rods between neighbouring particles.", FIELDS(BONDS_FIELDS)};

static const Field COLUMNS_FIELDS[] = {
    {"time", FIELD_TEXT, AT(columns.time), .otherwise = "by header", .help = "Rows of one time are a snapshot."},
    {"id", FIELD_TEXT, AT(columns.id), .otherwise = "by header", .help = "Matches rows between snapshots."},
    {"x", FIELD_TEXT, AT(columns.x), .otherwise = "by header", .help = "The first coordinate."},
    {"y", FIELD_TEXT, AT(columns.y), .otherwise = "by header", .help = "The second coordinate."},
    {"z", FIELD_TEXT, AT(columns.z), .otherwise = "by header", .help = "The third; with no such column it is 0."},
    {"radius", FIELD_TEXT, AT(columns.radius), .otherwise = "by header", .help = "Each particle's radius."},
};
static const Section COLUMNS_KEYS = {"columns", "columns", "Which column of a table holds what.",
                                     FIELDS(COLUMNS_FIELDS)};

#define TALL (ONLY(SHAPE_CYLINDER) | ONLY(SHAPE_CONE))
#define PARTICLES ONLY(SHAPE_PARTICLES)
static const Field OBJECT_FIELDS[] = {
    {"shape", FIELD_CHOICE, AT(spec.shape), .otherwise = "`group` with `children`, else `sphere`",
     .choices = WORDS("sphere", "plane", "box", "cylinder", "cone", "disc", "superquadric", "mesh", "particles",
                      "group"),
     .help = "Centred on its origin. Planes and discs lie at y = 0; cylinders and cones stand along y."},
    {"name", FIELD_TEXT, AT(name),
     .help = "What the camera, lights, legends and `--set` call it."},
    {"material", FIELD_MATERIAL, AT(material), .section = &MATERIAL_KEYS, .otherwise = "the parent's",
     .help = "How its surface looks."},
    {"scale", FIELD_VECTOR, AT(spec.scale), .initial = {1, 1, 1}, .uniform = true,
     .help = "Applied first; then come spin, rotate, position, orbit and the parent's transform."},
    {"spin", FIELD_SECTION, 0, .section = &SPIN_KEYS,
     .help = "A turn about any axis."},
    {"rotate", FIELD_VECTOR, AT(spec.rotate), .rivals = {"orientation"},
     .help = "Degrees about the fixed x, then y, then z axis."},
    {"orientation", FIELD_QUATERNION, AT(spec.orientation), .initial = {0, 0, 0, 1}, .nonzero = true,
     .rivals = {"rotate"},
     .help = "A quaternion, whose keys blend the shortest way."},
    {"pivot", FIELD_VECTOR, AT(spec.pivot),
     .help = "The point, in its own space, that scale, spin and rotate keep still."},
    {"position", FIELD_VECTOR, AT(spec.position),
     .help = "Where its origin goes."},
    {"orbit", FIELD_SECTION, AT(spec.orbit), .section = &ORBIT_KEYS, .flag = AT(spec.orbit.given),
     .help = "Adds to the position, with y up, without turning the object."},
    {"children", FIELD_LIST, AT(children), .section = &OBJECT_KEYS,
     .help = "Objects in this one's space. A shape's own sizes do not pass to them."},
    {"copies", FIELD_INTEGER, AT(spec.copies), .initial = {1}, .range = &COPIES, .flag = AT(spec.copies_given),
     .help = "Instances, told apart in formulas by `i` and `n`."},
    {"visible", FIELD_SWITCH, AT(spec.visible), .initial = {true},
     .help = "Whether it is drawn."},
    {"trail", FIELD_SECTION, 0, .section = &TRAIL_KEYS, .toggle = true, .flag = AT(spec.trail.given),
     .help = "A line along where it has been."},

    {"radius", FIELD_NUMBER, AT(spec.radius), .only = ONLY(SHAPE_SPHERE) | TALL | ONLY(SHAPE_DISC), .initial = {1},
     .range = &NOT_NEGATIVE,
     .help = "Its radius; a cone's at the base."},
    {"height", FIELD_NUMBER, AT(spec.height), .only = TALL, .initial = {1}, .range = &NOT_NEGATIVE,
     .help = "From cap to cap, or from base to tip."},
    {"inner", FIELD_NUMBER, AT(spec.inner), .only = ONLY(SHAPE_DISC), .range = &NOT_NEGATIVE,
     .help = "The radius of its hole."},
    {"size", FIELD_PAIR, AT(spec.size), .only = ONLY(SHAPE_PLANE), .otherwise = "endless", .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its sides along x and z."},
    {"size", FIELD_VECTOR, AT(spec.size), .only = ONLY(SHAPE_BOX), .initial = {1, 1, 1}, .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its sides."},
    {"exponents", FIELD_PAIR, AT(spec.exponents), .only = ONLY(SHAPE_SUPERQUADRIC), .initial = {1, 1},
     .uniform = true, .range = &POSITIVE,
     .help = "Barr's e (round y) and n (along it): near 0 is square, 1 round, 2 pointed. It lies within ±1."},
    {"file", FIELD_FILE, AT(file), .only = ONLY(SHAPE_MESH), .rivals = {"vertices", "faces"},
     .help = "A Wavefront OBJ file, with its normals and texture coordinates."},
    {"vertices", FIELD_POINTS, AT(vertices), .only = ONLY(SHAPE_MESH), .rivals = {"file"},
     .help = "The corners."},
    {"faces", FIELD_FACES, AT(faces), .only = ONLY(SHAPE_MESH), .rivals = {"file"},
     .help = "Each polygon's corners, counted from 0."},

    {"file", FIELD_FILE, AT(file), .only = PARTICLES, .required = true,
     .help = "XYZ, a LAMMPS dump, PDB or a table, plain or gzipped. A glob is one snapshot a file."},
    {"format", FIELD_CHOICE, AT(options.format), .only = PARTICLES,
     .choices = WORDS("auto", "xyz", "lammps", "pdb", "csv"),
     .help = "`auto` goes by content, then by extension. `xyz` covers extended XYZ, and `csv` any table."},
    {"snapshot", FIELD_NUMBER, AT(particles.snapshot), .only = PARTICLES, .otherwise = "first to last over the movie",
     .help = "Which snapshot is shown, from 0. Formulas know the final one as `last`."},
    {"curve", FIELD_CHOICE, AT(options.curve), .only = PARTICLES, .choices = WORDS("linear", "step", "smooth"),
     .help = "How particles move between snapshots."},
    {"radius", FIELD_NUMBER, AT(particles.radius), .only = PARTICLES, .range = &POSITIVE,
     .otherwise = "a column's, the element's, or by the spacing",
     .help = "One radius for all."},
    {"radius_scale", FIELD_NUMBER, AT(particles.radius_scale), .only = PARTICLES, .initial = {1},
     .range = &NOT_NEGATIVE,
     .help = "Multiplies every radius."},
    {"color_by", FIELD_TEXT, AT(color_by), .only = PARTICLES, .otherwise = "element, type, or the material's colour",
     .help = "A column, `speed`, or a formula over columns."},
    {"colormap", FIELD_TEXT, AT(colormap), .only = PARTICLES, .choices = COLORMAP_NAMES, .otherwise = "viridis",
     .help = "The colours that numbers map to."},
    {"color_range", FIELD_PAIR, AT(particles.color_range), .only = PARTICLES, .otherwise = "one for the whole movie",
     .help = "The numbers at the colour map's two ends."},
    {"select", FIELD_TEXT, AT(select), .only = PARTICLES, .otherwise = "all",
     .help = "A formula over columns, `t` and `u` that is true for the particles to show."},
    {"unwrap", FIELD_BOOLEAN, AT(options.unwrap), .only = PARTICLES,
     .help = "Follows particles out of a periodic cell, by their image flags."},
    {"box", FIELD_BOOLEAN, AT(options.box), .only = PARTICLES,
     .help = "Draws the cell's edges."},
    {"bonds", FIELD_SECTION, 0, .only = PARTICLES, .section = &BONDS_KEYS, .toggle = true, .flag = AT(options.bonds),
     .help = "Draws rods between neighbours."},
    {"columns", FIELD_SECTION, 0, .only = PARTICLES, .section = &COLUMNS_KEYS,
     .help = "Names a table's columns, where its header does not."},
};
#undef AT
_Static_assert(COUNT_OF(OBJECT_FIELDS) <= MOST_FIELDS, "the longest table must fit its reader");
const Section OBJECT_KEYS = {"object", "an object", "An entry of `objects` or `children`.", FIELDS(OBJECT_FIELDS),
                             .has_kinds = true, .implied = {"children", SHAPE_GROUP}};
// clang-format on
