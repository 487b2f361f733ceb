// What is learnt of the data as it is indexed, in bounded memory, and stays the same for the whole movie.
#pragma once

#include "particles/model/topology.h"

enum { SMALL_VALUES = 256, MAX_CATEGORIES = 4096 };

static inline bool is_small(double value) {
    return value >= 0 && value < SMALL_VALUES && value == (int)value;
}

// The different values of a channel, in rising order.
typedef struct {
    LIST(double) values;
    bool too_many;
    bool seen[SMALL_VALUES]; // a quick way to most of them
} Categories;

typedef struct {
    Vec3 position;
    double radius, species, color; // each may be NaN
    bool selected;
} Sample;

// A particle and the one nearest to it.
typedef struct {
    double distance, species[2];
} Neighbors;

// Starts zeroed.
typedef struct {
    size_t snapshots, crowded_snapshots, most_particles, fewest_particles;
    bool has_timestep, has_time, has_periodic_cell;
    Bounds cells, centers, balls; // the last two are exact, and of the particles that can be selected
    Categories species, colors;
    const Topology *tubes;          // set by the caller where backbones, in their own colours, stand for its chains
    Categories ball_colors, chains; // then the colours that still show, and the numbers of the chains that do
    LIST(Sample) samples;           // spread evenly over all rows
    LIST(Neighbors) neighbors;
    size_t stride, skip;
    uint64_t random;
} Statistics;

bool statistics_add(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot, size_t index,
                    Report *report);

// Drops the samples that are not selected, unless none is.
void statistics_keep_selected(Statistics *statistics);
void statistics_free(Statistics *statistics);

// Where the value is, or would go.
size_t categories_find(const Categories *categories, double value);

// Sets the variables that formulas know of the data. A file with no times has its timesteps, or snapshots, for them.
void moment_set_data(Moment *moment, double snapshot, double timestep, double time);
