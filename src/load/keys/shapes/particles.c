// The keys of `shape: particles`.
#include "load/keys/objects.h"

// clang-format off
#define AT(member) offsetof(ObjectDraft, particles.member)
static const Field BONDS_FIELDS[] = {
    {"cutoff", FIELD_NUMBER, AT(spec.bond_cutoff), .otherwise = "by covalent radii", .range = &POSITIVE,
     .help = "Particles nearer than this are joined."},
    {"radius", FIELD_NUMBER, AT(spec.bond_radius), .otherwise = "to suit the particles", .range = &POSITIVE,
     .help = "The radius of a bond."},
};
static const Section BONDS_KEYS = {"bonds", "bonds", "Sticks between neighbouring particles.", FIELDS(BONDS_FIELDS)};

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

static const Field TYPE_FIELDS[] = {
    {"element", FIELD_TEXT, offsetof(TypeDraft, element), .otherwise = "the file's",
     .help = "A symbol, or `none`. `{1: O}` is short for `{1: {element: O}}`."},
    {"name", FIELD_TEXT, offsetof(TypeDraft, name), .otherwise = "the element, or the key",
     .help = "What the legend calls them."},
    {"color", FIELD_COLOR, offsetof(TypeDraft, color), .otherwise = "the element's, or one of its own",
     .range = &NOT_NEGATIVE, .still = true, .help = "Their colour."},
    {"radius", FIELD_REAL, offsetof(TypeDraft, radius), .otherwise = "as for the others", .range = &POSITIVE,
     .help = "Their radius."},
};
const Section TYPE_KEYS = {"types", "an entry of types", "The particles of one type, element or name.",
                           FIELDS(TYPE_FIELDS)};

#define PARTICLES ONLY(OBJECT_PARTICLES)
static const Field PARTICLES_FIELDS[] = {
    {"file", FIELD_FILE, AT(file), .only = PARTICLES, .required = true,
     .help = "A trajectory, a structure or a table; text may be compressed. A glob plays its files in turn."},
    {"topology", FIELD_FILE, AT(topology), .only = PARTICLES, .otherwise = "the file itself",
     .help = "The file that gives names, elements, residues and bonds."},
    {"types", FIELD_NAMED, AT(types), .only = PARTICLES, .section = &TYPE_KEYS,
     .help = "Elements, names, colours and radii, by type, element or name."},
    {"format", FIELD_CHOICE, AT(options.format), .only = PARTICLES,
     .choices = PARTICLE_FORMAT_NAMES,
     .help = "`auto` goes by content, then by extension. `xyz` covers extended XYZ, and `csv` any table."},
    {"snapshot", FIELD_NUMBER, AT(spec.snapshot), .only = PARTICLES, .otherwise = "first to last over the movie",
     .help = "Which snapshot is shown, from 0. Formulas know the final one as `last`."},
    {"curve", FIELD_CHOICE, AT(options.curve), .only = PARTICLES, .choices = WORDS("linear", "step", "smooth"),
     .help = "How particles move between snapshots."},
    {"radius", FIELD_NUMBER, AT(spec.radius), .only = PARTICLES, .range = &POSITIVE,
     .otherwise = "a column's, the element's, or by the spacing",
     .help = "One radius for all."},
    {"radius_scale", FIELD_NUMBER, AT(spec.radius_scale), .only = PARTICLES, .initial = {1},
     .range = &NOT_NEGATIVE,
     .help = "Multiplies every radius."},
    {"min_pixels", FIELD_NUMBER, AT(spec.min_pixels), .only = PARTICLES, .range = &NOT_NEGATIVE,
     .help = "No particle is drawn with a smaller radius than this, in a picture 1080 high."},
    {"color_by", FIELD_TEXT, AT(color_by), .only = PARTICLES, .otherwise = "element, type, or the material's colour",
     .help = "A column, `speed`, a formula over columns, or `none` for the material's colour."},
    {"colormap", FIELD_TEXT, AT(colormap), .only = PARTICLES, .choices = COLORMAP_NAMES, .otherwise = "viridis",
     .help = "The colours that numbers map to."},
    {"color_range", FIELD_PAIR, AT(spec.color_range), .only = PARTICLES, .otherwise = "one for the whole movie",
     .help = "The numbers at the colour map's two ends."},
    {"select", FIELD_TEXT, AT(select), .only = PARTICLES, .otherwise = "all",
     .help = "A formula over columns, `t` and `u` that is true for the particles to show."},
    {"unwrap", FIELD_BOOLEAN, AT(options.unwrap), .only = PARTICLES,
     .help = "Follows particles out of a periodic cell, by their image flags."},
    {"whole", FIELD_BOOLEAN, AT(options.whole), .only = PARTICLES,
     .help = "Molecules are not split by the periodic cell."},
    {"center", FIELD_TEXT, AT(center), .only = PARTICLES, .otherwise = "none",
     .help = "A formula that selects particles, whose mean position is held at the origin."},
    {"align", FIELD_TEXT, AT(align), .only = PARTICLES, .otherwise = "none",
     .help = "Like `center`, and also removes their rotation, by a least-squares fit to the first snapshot."},
    {"average", FIELD_INTEGER, AT(options.average), .only = PARTICLES, .initial = {1},
     .range = &(const Range){.low = 1, .high = MOST_AVERAGED},
     .help = "Positions are the mean of this many snapshots."},
    {"backbone", FIELD_BOOLEAN, AT(options.backbone), .only = PARTICLES,
     .help = "Draws a tube along each protein or nucleic chain, in place of its atoms."},
    {"box", FIELD_BOOLEAN, AT(options.box), .only = PARTICLES,
     .help = "Draws the edges of the simulation cell."},
    {"bonds", FIELD_SECTION, 0, .only = PARTICLES, .section = &BONDS_KEYS, .toggle = true, .flag = AT(options.bonds),
     .help = "Draws the topology's bonds, or if it does not list them all, finds bonds by distance."},
    {"columns", FIELD_SECTION, 0, .only = PARTICLES, .section = &COLUMNS_KEYS,
     .help = "Names a table's columns, where its header does not."},
};
#undef AT
const Rows PARTICLES_ROWS = {FIELDS(PARTICLES_FIELDS)};
// clang-format on
