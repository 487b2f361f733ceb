// The keys of materials.
#include "load/keys/materials.h"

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
     .help = "The number of stripes or bands, counting both colours."},
    {"size", FIELD_NUMBER, AT(spec.pattern.size), .initial = {1}, .range = &POSITIVE,
     .only = ONLY(PATTERN_CHECKER) | ONLY(PATTERN_NOISE) | ONLY(PATTERN_IMAGE),
     .help = "The size of a square, a blotch, or an image's tile on an endless plane."},
    {"file", FIELD_FILE, AT(pattern_file), .only = ONLY(PATTERN_IMAGE), .required = true,
     .help = "The picture: latitude-longitude on a sphere. Its alpha cuts the surface out."},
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
     .help = "The size of one bump. For an image: the height of white above black, and the size of a tile on an "
             "endless plane."},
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
    {"emission_map", FIELD_FILE, AT(emission_file),
     .help = "A picture that multiplies `emission`, which is then white by default. "
             "It is mapped like an image pattern."},
#define AS_FIELD(NAME, key, kinds, value, limits, text) \
    {#key, FIELD_NUMBER, AT(spec.key), .initial = {value}, .range = &(limits), .help = (text)},
    MATERIAL_PARAMETERS(AS_FIELD)
#undef AS_FIELD
    {"gloss", FIELD_NUMBER, AT(spec.gloss), .otherwise = "none", .range = &FRACTION,
     .help = "Short for diffuse 1 - gloss, specular gloss and tint 1."},
    {"fresnel", FIELD_BOOLEAN, AT(spec.fresnel),
     .help = "Shifts weight to the mirror ray at grazing angles."},
    {"pattern", FIELD_SECTION, 0, .section = &PATTERN_KEYS,
     .help = "Stripes, checks, noise or an image."},
    {"bump", FIELD_SECTION, 0, .section = &BUMP_KEYS,
     .help = "Grain, dimples or an image's relief."},
};
#undef AT
const Section MATERIAL_KEYS = {"material", "a material",
                               "How a surface looks. With `roughness` or `metallic` it is physical, and takes no "
                               "classic weights: `ambient`, `diffuse`, `specular`, `shininess`, `tint`, `reflect`, `gloss` or "
                               "`fresnel`.",
                               FIELDS(MATERIAL_FIELDS)};
// clang-format on
