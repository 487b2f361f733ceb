// The keys of lights.
#include "load/keys/lights.h"

static const Range SPREADS = {.high = 180};
static const Range CONES = {.high = 360};

// clang-format off
#define AT(member) offsetof(LightDraft, member)
#define PLACED (ONLY(LIGHT_POINT) | ONLY(LIGHT_SPOT) | ONLY(LIGHT_AREA))
static const Field LIGHT_FIELDS[] = {
    {"type", FIELD_CHOICE, AT(spec.kind), .initial = {LIGHT_POINT},
     .choices = WORDS("ambient", "directional", "point", "spot", "area", "environment"),
     .otherwise = "`directional` with `from`, else `point`",
     .help = "The kind of light. `environment` is the surroundings, which light everything from all round."},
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
     .help = "The fraction of the cone over which its edge fades."},
    {"size", FIELD_PAIR, AT(spec.size), .only = ONLY(LIGHT_AREA), .initial = {1, 1}, .uniform = true,
     .range = &NOT_NEGATIVE,
     .help = "Its width and height."},
    {"file", FIELD_FILE, AT(file), .only = ONLY(LIGHT_ENVIRONMENT), .rivals = {"preset"},
     .help = "A latitude-longitude picture, laid out as the background's `image` is."},
    {"preset", FIELD_CHOICE, AT(preset), .only = ONLY(LIGHT_ENVIRONMENT), .rivals = {"file"}, .flag = AT(has_preset),
     .choices = WORDS("studio", "sunny", "overcast", "sunset"), .otherwise = "the `file`, else the background",
     .help = "Surroundings that need no file."},
    {"rotate", FIELD_NUMBER, AT(spec.rotate), .only = ONLY(LIGHT_ENVIRONMENT),
     .help = "Degrees round the up axis."},
    {"name", FIELD_TEXT, AT(name),
     .help = "Its name, for `--set`."},
};
#undef AT
const Section LIGHT_KEYS = {"light", "a light", "An entry of `lights`.", FIELDS(LIGHT_FIELDS), .has_kinds = true,
                            .implied = {"from", LIGHT_DIRECTIONAL}};
// clang-format on
