// The keys of labels.
#include "load/keys/file.h"

static const Range LETTER_SIZES = {.high = 1};

// clang-format off
#define AT(member) offsetof(LabelDraft, member)
static const Field LABEL_FIELDS[] = {
    {"text", FIELD_TEXT, AT(text), .rivals = {"legend"},
     .help = "What to write. `{=FORMULA:.2f}` within it prints a number."},
    {"legend", FIELD_TEXT, AT(legend), .rivals = {"text"},
     .help = "The name of a particles object, whose colour bar or key of types is drawn."},
    {"position", FIELD_PAIR, AT(spec.position), .rivals = {"attach", "at"},
     .otherwise = "text at the top left, legends at the right",
     .help = "Fractions of the picture's width and height, from the top left."},
    {"attach", FIELD_TEXT, AT(attach), .rivals = {"position"},
     .help = "The name of an object, which it follows."},
    {"at", FIELD_VECTOR, AT(spec.at), .rivals = {"position"},
     .help = "The point that it is centred on: in the space of the `attach` object, else the world's."},
    {"offset", FIELD_PAIR, AT(spec.offset),
     .help = "Moves it from its place: right and down, in fractions of the picture's width and height."},
    {"size", FIELD_NUMBER, AT(spec.size), .otherwise = "0.04; 0.028 for a legend", .range = &LETTER_SIZES,
     .help = "The letters' size, as a fraction of the picture's height."},
    {"color", FIELD_COLOR, AT(spec.color), .otherwise = "light or dark, to suit the background",
     .help = "The letters' colour."},
    {"opacity", FIELD_NUMBER, AT(spec.opacity), .initial = {1}, .range = &FRACTION,
     .help = "Fades it."},
    {"halo", FIELD_BOOLEAN, AT(spec.halo), .initial = {true},
     .help = "A soft outline, wherever the picture is close to the letters' colour."},
    {"name", FIELD_TEXT, AT(name),
     .help = "Its name, for `--set`."},
};
#undef AT
const Section LABEL_KEYS = {"label", "a label", "Text or a legend, drawn over the picture.", FIELDS(LABEL_FIELDS)};
// clang-format on
