// Particle files: indexed once, then played at any snapshot, forwards or backwards, holding only a few in memory.
#pragma once

#include "base/pool.h"
#include "scene/scene.h"
#include "timeline/track.h"

// Each data format: the DataFormat NAME_FORMAT that its file in formats/ defines, and its word for the key `format`.
#define PARTICLE_FORMATS(ROW) \
    ROW(XYZ, "xyz") \
    ROW(LAMMPS, "lammps") \
    ROW(PDB, "pdb") \
    ROW(TABLE, "csv")

#define PARTICLE_FORMAT_ID(id, word) PARTICLE_FORMAT_##id,
typedef enum { PARTICLE_FORMAT_AUTO, PARTICLE_FORMATS(PARTICLE_FORMAT_ID) PARTICLE_FORMAT_COUNT } ParticleFormat;

// A key's text, NULL where it is not given, and the place of its first character.
typedef struct {
    const char *text;
    Place place;
} ParticleKey;

// The keys of a particles object that cannot move. The strings must outlive the data.
typedef struct {
    ParticleKey file; // a path or a glob, from the current folder
    ParticleFormat format;
    Curve curve;
    ParticleKey color_by, colormap, select; // a formula keeps its "="
    struct {
        ParticleKey time, id, x, y, z, radius;
    } columns;
    bool unwrap, box, bonds;
    Transfer transfer; // how to read the sRGB colours of elements and colour maps
    int threads;       // for reading large files through; 0 means usable_cores()
} ParticleOptions;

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
    bool flat; // all in one plane of z
    size_t file_count;
    const char *const *files;
} ParticleFacts;

typedef struct ParticleData ParticleData;

// Whether the file's content, or failing that its extension, is a particle file's. True for a glob of such files.
bool particles_recognize(const char *path);

// Reads the files through once, reporting progress. The result is read-only, so threads may share it.
ParticleData *particles_open(const ParticleOptions *options, Report *report);
void particles_close(ParticleData *data);
const ParticleFacts *particles_facts(const ParticleData *data);

// Replaces the option `box`, and with it the facts' bounds. For before any player is made.
void particles_set_box(ParticleData *data, bool box);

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
        size_t count;            // 0 for no trails
        const double *snapshots; // which were shown at even steps back in time, this moment's first
        double radius;
        const Vec3 *color; // NULL for each particle's own
    } trail;
    bool with_rows; // also give ids, positions and radii
} ParticleRequest;

// Lasts until the player's next use.
typedef struct {
    ParticleSet particle_set; // `to_world` leads to the data's own space, and `material` is for the caller to set
    const Legend *legend;     // NULL where all have the material's colour
    double timestep, time;
    size_t count; // of the particles shown
    const int64_t *ids;
    const Vec3 *positions; // in the data's own space
    const double *radii;
} ParticlePose;

// One for each thread that poses. The data and the pool, which may be NULL, must outlive it.
typedef struct ParticlePlayer ParticlePlayer;

ParticlePlayer *particle_player_create(const ParticleData *data, Pool *pool, Report *report);
void particle_player_destroy(ParticlePlayer *player);
bool particle_player_pose(ParticlePlayer *player, const ParticleRequest *request, ParticlePose *pose, Report *report);
