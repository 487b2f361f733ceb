// How the data is shown where the keyframe file does not say: its radii, its colours, and what to keep in view.
#pragma once

#include "particles/analysis/statistics.h"

enum { MAP_COLORS = 512, BAR_COLORS = 65, OUTLINE_POINTS = 128 };

typedef struct {
    double low, high;
} ColorRange;

typedef struct {
    float channels[3];
} Color;

static inline Color color_of(Vec3 color) {
    return (Color){{(float)color.x, (float)color.y, (float)color.z}};
}

typedef struct {
    bool has_elements;
    bool in_angstroms;
    double angstrom;       // in the data's units: the factor that makes bonds of the nearest neighbours
    double spacing;        // between nearest neighbours; 0 where unknown
    double plain_radius;   // for a particle with no radius of its own and no element
    double typical_radius; // of all
    Bounds bounds, cells;  // `cells` is empty where there are none, or they dwarf the particles
    Vec3 outline[OUTLINE_POINTS];
    double smallest_radius, largest_radius;
    bool flat;
} Sizes;

typedef struct {
    enum { COLORS_PLAIN, COLORS_BY_CATEGORY, COLORS_BY_MAP } kind;
    Categories categories;
    Color *colors; // one for each category, or MAP_COLORS
    uint16_t small_categories[SMALL_VALUES];
    ColorRange range;
    Legend legend;
} Coloring;

bool sizes_choose(Sizes *sizes, const Statistics *statistics, const ColumnPlan *plan, Report *report);

// Its element's, or the plain one. With sticks between them, balls are smaller.
double sizes_radius(const Sizes *sizes, double species, bool with_bonds);

// Takes over the statistics' categories. The rest lives in the plan's arena.
bool coloring_choose(Coloring *coloring, Statistics *statistics, ColumnPlan *plan, const ParticleOptions *options,
                     bool has_elements, Report *report);
void coloring_free(Coloring *coloring);

// `range` counts only for a colour map.
void coloring_paint(const Coloring *coloring, ColorRange range, const double *values, size_t count, Color *colors);

void values_sort(double *values, size_t count);

// Of sorted values.
static inline double quantile(const double *values, size_t count, double part) {
    return values[(size_t)(part * (double)(count - 1) + 0.5)];
}
