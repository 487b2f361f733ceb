// The keys of `shape: particles`.
#include "load/keys/objects.h"

// clang-format off
#define AT(member) offsetof(ObjectDraft, particles.member)
static const Field BONDS_FIELDS[] = {
    {"cutoff", FIELD_NUMBER, AT(spec.bond_cutoff), .otherwise = "by covalent radii", .range = &POSITIVE,
     .help = "Particles nearer than this are joined."},
    {"radius", FIELD_NUMBER, AT(spec.bond_radius), .otherwise = "to suit the particles", .range = &POSITIVE,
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

#define PARTICLES ONLY(OBJECT_PARTICLES)
static const Field PARTICLES_FIELDS[] = {
    {"file", FIELD_FILE, AT(file), .only = PARTICLES, .required = true,
     .help = "XYZ, a LAMMPS dump, PDB or a table, plain or gzipped. A glob is one snapshot a file."},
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
    {"color_by", FIELD_TEXT, AT(color_by), .only = PARTICLES, .otherwise = "element, type, or the material's colour",
     .help = "A column, `speed`, or a formula over columns."},
    {"colormap", FIELD_TEXT, AT(colormap), .only = PARTICLES, .choices = COLORMAP_NAMES, .otherwise = "viridis",
     .help = "The colours that numbers map to."},
    {"color_range", FIELD_PAIR, AT(spec.color_range), .only = PARTICLES, .otherwise = "one for the whole movie",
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
const Rows PARTICLES_ROWS = {FIELDS(PARTICLES_FIELDS)};
// clang-format on
