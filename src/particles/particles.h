// Particle files: indexed once, then played at any snapshot, forwards or backwards, holding only a few in memory.
#pragma once

#include "base/pool.h"
#include "scene/scene.h"
#include "system/file.h"
#include "timeline/track.h"

// Each data format: the DataFormat NAME_FORMAT that its file in formats/ defines, and its word for the key `format`.
#define PARTICLE_FORMATS(ROW) \
    ROW(XYZ, "xyz") \
    ROW(LAMMPS, "lammps") \
    ROW(PDB, "pdb") \
    ROW(TABLE, "csv") \
    ROW(XTC, "xtc") \
    ROW(TRR, "trr") \
    ROW(DCD, "dcd") \
    ROW(NETCDF, "netcdf") \
    ROW(GSD, "gsd") \
    ROW(NPY, "npy") \
    ROW(GRO, "gro") \
    ROW(MMCIF, "mmcif") \
    ROW(LAMMPS_DATA, "lammps-data") \
    ROW(VASP, "vasp") \
    ROW(PSF, "psf") \
    ROW(PRMTOP, "prmtop")

#define PARTICLE_FORMAT_ID(id, word) PARTICLE_FORMAT_##id,
typedef enum { PARTICLE_FORMAT_AUTO, PARTICLE_FORMATS(PARTICLE_FORMAT_ID) PARTICLE_FORMAT_COUNT } ParticleFormat;

// A key's text, NULL where it is not given, and the place of its first character.
typedef struct {
    const char *text;
    Place place;
} ParticleKey;

// One entry of `types`.
typedef struct {
    ParticleKey key;     // the type, element or name of the particles that it is for
    ParticleKey element; // a symbol, or "none"
    const char *name;    // for the legend, or NULL
    bool has_color;
    Vec3 color;
    double radius; // 0 where it is not given
} ParticleType;

enum { MOST_AVERAGED = 1000 };

// The keys of a particles object that cannot move. The strings must outlive the data.
typedef struct {
    ParticleKey file; // a path or a glob, from the current folder
    ParticleFormat format;
    ParticleKey topology;
    Curve curve;
    ParticleKey color_by, colormap, select, center, align; // a formula keeps its "="
    struct {
        ParticleKey time, id, x, y, z, radius;
    } columns;
    Symbols *symbols; // the values and objects that formulas may name, or NULL
    const ParticleType *types;
    size_t type_count;
    int average; // snapshots; 0 is as 1
    bool unwrap, box, bonds, whole, backbone;
    bool reopened;     // its warnings have been given
    Transfer transfer; // how to read the sRGB colours of elements and colour maps
    int threads;       // for reading large files through; 0 means usable_cores()
} ParticleOptions;

#define COMPRESSED_EXTENSIONS ".gz .bz2 .xz .zst"

// Ended by NULL.
extern const char *const COLORMAP_NAMES[], *const PARTICLE_FORMAT_NAMES[];

typedef struct {
    size_t snapshots, most_particles;
    Bounds bounds; // what to keep in view for the whole movie, radii included and far strays left out
    // Round data leaves the corners of its bounds empty. Balls of `outline_radius` about these points span it too.
    size_t outline_count; // 0 where only the bounds will do
    const Vec3 *outline;
    double outline_radius;
    double radius; // a typical one
    bool has_cell, has_elements, has_types, has_timestep, has_time;
    bool flat;         // all in one plane of z
    bool has_colors;   // of their own, so that the material's is not used
    bool colors_asked; // by `color_by` or `types`
    size_t value_count;
    const char *const *value_names; // of the numbers that a whole snapshot has, such as its energy
    size_t file_count;
    const StreamedFile *files; // the topology too
} ParticleFacts;

typedef struct ParticleData ParticleData;

// Whether the file's content, or failing that its extension, is a particle file's. True for a glob of such files.
bool particles_recognize(const char *path);

// Whether two files are a trajectory and its topology, in either order. `needed` is whether one is of little use alone.
typedef struct {
    const char *trajectory, *topology;
    bool needed;
} ParticlePair;
bool particles_pair(const char *first, const char *second, ParticlePair *pair);

// For a table in which no header names x and y: appends its columns' labels, each ended by a NUL, and returns how many.
size_t particles_unknown_columns(const char *path, Buffer *labels);

// Indexes the files, reporting progress. The result is read-only, so threads may share it.
ParticleData *particles_open(const ParticleOptions *options, Report *report);
void particles_close(ParticleData *data);
const ParticleFacts *particles_facts(const ParticleData *data);

// Replaces the option `box`, and with it the facts' bounds. For before any player is made.
void particles_set_box(ParticleData *data, bool box);

// The same for the other choices that are made for a bare file, once it is open. False where one of them changes what
// is read, so that it has to be opened again.
bool particles_adopt(ParticleData *data, const ParticleOptions *options);

// What is in the data, for choosing how to show it.
typedef struct {
    size_t atoms, protein, nucleic, water, solvent; // counts, all 0 where no residues or molecules are known
    size_t bonds;
    size_t solutes;    // the molecules that are protein or nucleic, or where none is, that are not solvent
    double first_span; // across the first snapshot
    bool lists_bonds;
    bool has_residues;
    bool periodic;
    bool collapses;           // bonds shrink much on the straight way from one snapshot to the next
    bool placeholder_element; // every type has the element C, as LAMMPS writes unless it is told otherwise
    size_t kinds;             // of element or type
    const Legend *legend;     // lasts as long as the data
    bool has_ids;             // in a column
    bool has_own_radii;
    double smallest_radius;
} ParticleContents;

// For before any player is made.
bool particles_describe(ParticleData *data, ParticleContents *contents, Report *report);

// For a trajectory that names no atoms: appends the path of a topology beside it that plainly matches, if there is one.
void particles_find_topology(const char *path, Buffer *out);

// The keys that can move, at one moment. A size of 0 asks for the default.
typedef struct {
    Moment moment;
    double snapshot; // clamped to the data
    double radius, radius_scale, bond_cutoff, bond_radius;
    bool has_color_range;
    double color_range[2];
    Vec3 color; // the material's
    Vec3 ink;   // one that stands out from the background, for the cell's edges
    struct {
        Vec3 slope;
        double base;
    } min_radius; // at a position in the data's own space it is base + slope . position
    struct {
        size_t count;            // 0 for no trails
        const double *snapshots; // which were shown at even steps back in time, this moment's first
        double radius;
        const Vec3 *color; // NULL for each particle's own
        bool even;         // else it tapers
    } trail;
    bool with_rows; // also give ids, positions, radii and elements
} ParticleRequest;

// Lasts until the player's next use.
typedef struct {
    ParticleSet particle_set; // `to_world` leads to the data's own space, and `material` is for the caller to set
    const Legend *legend;     // NULL where all have the material's colour
    double timestep, time;
    const double *values; // one for each of the facts' names; NaN where this snapshot lacks it
    size_t count;         // of the particles shown
    const int64_t *ids;
    const Vec3 *positions; // in the data's own space
    const double *radii;
    const char *const *elements; // symbols, with NULL for each that has none
} ParticlePose;

// One for each thread that poses. The data and the pool, which may be NULL, must outlive it.
typedef struct ParticlePlayer ParticlePlayer;

ParticlePlayer *particle_player_create(const ParticleData *data, Pool *pool, Report *report);
void particle_player_destroy(ParticlePlayer *player);
bool particle_player_pose(ParticlePlayer *player, const ParticleRequest *request, ParticlePose *pose, Report *report);
