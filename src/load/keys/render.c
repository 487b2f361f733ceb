// The keys of `render` and `background`.
#include "base/limit.h"
#include "load/keys/materials.h"

static const Range SAMPLES = {.low = 1, .high = LIMIT_SAMPLES};
static const Range BOUNCES = {.high = LIMIT_DEPTH};

// clang-format off
#define AT(member) offsetof(RenderDraft, member)
static const Field OCCLUSION_FIELDS[] = {
    {"distance", FIELD_REAL, AT(settings.occlusion_distance), .otherwise = "to suit the scene", .range = &POSITIVE,
     .help = "How near a surface must be to block ambient light."},
};
static const Section OCCLUSION_KEYS = {"occlusion", "occlusion", "Soft darkening in hollows and where things meet.",
                                       FIELDS(OCCLUSION_FIELDS)};

static const Field RENDER_FIELDS[] = {
    {"samples", FIELD_INTEGER, AT(settings.samples), .choices = WORDS("auto"), .range = &SAMPLES,
     .help = "Camera rays a pixel; 1 sends one through its centre. `auto` samples adaptively, and removes noise."},
    {"depth", FIELD_INTEGER, AT(settings.depth), .initial = {5}, .range = &BOUNCES,
     .help = "The most mirror and glass bounces after the first hit. Deeper rays are black."},
    {"transfer", FIELD_CHOICE, AT(settings.transfer), .choices = WORDS("srgb", "none"),
     .help = "`none` turns sRGB encoding off, both for the output and for hex and named colours."},
    {"exposure", FIELD_NUMBER, AT(exposure),
     .help = "Brightness in stops: 1 doubles the light."},
    {"tonemap", FIELD_CHOICE, AT(settings.tonemap), .choices = WORDS("none", "filmic", "neutral"),
     .help = "`none` clips highlights, `filmic` rolls them off, and `neutral` (Khronos PBR Neutral) keeps hues."},
    {"bloom", FIELD_NUMBER, AT(bloom), .range = &FRACTION,
     .help = "How much of the light that is brighter than white spreads into a glow."},
    {"occlusion", FIELD_SECTION, 0, .section = &OCCLUSION_KEYS, .toggle = true, .flag = AT(settings.occlusion),
     .help = "Ambient occlusion: nearby surfaces block ambient light."},
    {"indirect", FIELD_INTEGER, AT(settings.indirect), .range = &BOUNCES,
     .help = "Diffuse bounces: surfaces light each other, and the background lights them."},
    {"dither", FIELD_BOOLEAN, AT(settings.dither), .initial = {true},
     .help = "Adds a fixed pattern of less than one 8-bit level, to hide banding in gradients."},
};
#undef AT
const Section RENDER_KEYS = {"render", "render", "How pictures are computed.", FIELDS(RENDER_FIELDS)};

#define AT(member) offsetof(BackgroundDraft, member)
static const Field BACKGROUND_FIELDS[] = {
    {"top", FIELD_COLOR, AT(spec.top), .otherwise = "none", .rivals = {"image"},
     .help = "The colour at the top of the picture."},
    {"bottom", FIELD_COLOR, AT(spec.bottom), .otherwise = "none", .rivals = {"image"},
     .help = "The colour at its bottom."},
    {"image", FIELD_FILE, AT(image), .rivals = {"top", "bottom"},
     .help = "A latitude-longitude picture of the surroundings."},
};
#undef AT
const Section BACKGROUND_KEYS = {"background", "background", "A gradient or an image, in place of one colour.",
                                 FIELDS(BACKGROUND_FIELDS)};
// clang-format on
