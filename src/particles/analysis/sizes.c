#include <stdlib.h>

#include "particles/analysis/look.h"
#include "particles/model/elements.h"

enum { CROWD = 20 }; // fewer particles say little of their units or their spacing

static int compare_values(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

void values_sort(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_values);
}

static double median(double *values, size_t count, double otherwise) {
    values_sort(values, count);
    return count ? quantile(values, count, 0.5) : otherwise;
}

// Of the symbols A and B only one is an element's. Numbers that count up from 0 or 1 are types, unless the column's
// name says otherwise.
static bool are_elements(const Statistics *statistics, const ColumnPlan *plan) {
    const double *values = statistics->species.values.items;
    size_t count = statistics->species.values.count, elements = 0;
    if (!count)
        return false;
    for (size_t k = 0; k < count; k++)
        elements += element_of(values[k]) != NULL;
    const Channel *channel = &plan->channels[plan->species];
    size_t missing = 0; // beads may have a few ions among them
    for (size_t k = 0; channel->column.guessed && k < statistics->samples.count; k++)
        missing += isnan(statistics->samples.items[k].species);
    if (channel->column.never_elements || missing > statistics->samples.count / 2)
        return false;
    if (channel->has_text)
        return elements > count / 2 || strcmp(channel->column.key, "element") == 0;
    bool counts_up = values[count - 1] <= (double)count && strcmp(channel->column.key, "species") == 0;
    return channel->content == CONTENT_ELEMENTS && elements == count && !counts_up;
}

// Atoms much nearer than a bond, or farther apart than in any gas, are not measured in angstroms.
static void choose_unit(Sizes *sizes, const Statistics *statistics, double *values) {
    size_t count = 0;
    for (size_t k = 0; k < statistics->neighbors.count; k++) {
        const Neighbors *pair = &statistics->neighbors.items[k];
        const Element *first = element_of(pair->species[0]), *second = element_of(pair->species[1]);
        if (first && second)
            values[count++] = pair->distance / (first->covalent + second->covalent);
    }
    double ratio = median(values, count, 1), slack = statistics->most_particles < CROWD ? 4 : 1;
    sizes->in_angstroms = ratio > 0.65 / slack && ratio < 30 * slack;
    sizes->angstrom = sizes->in_angstroms ? 1 : ratio;
}

double sizes_radius(const Sizes *sizes, double species, bool with_bonds) {
    const Element *element = sizes->has_elements ? element_of(species) : NULL;
    if (!element)
        return with_bonds ? 0.5 * sizes->plain_radius : sizes->plain_radius;
    if (with_bonds)
        return (0.17 + 0.3 * element->covalent) * sizes->angstrom;
    bool fills_space = sizes->in_angstroms && element->van_der_waals > 0;
    return fills_space ? element->van_der_waals : element->covalent * sizes->angstrom;
}

static double *component(Vec3 *vector, int axis) {
    return axis == 0 ? &vector->x : (axis == 1 ? &vector->y : &vector->z);
}

static double longest_side(Bounds bounds) {
    Vec3 size = vec_sub(bounds.high, bounds.low);
    return fmax(size.x, fmax(size.y, size.z));
}

// Beyond it are strays: those well outside nearly all the others, or far outside the middle half of a few.
static Bounds find_fence(const Sample *samples, size_t count, double *values) {
    Bounds most, half;
    for (int axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < count; k++) {
            Vec3 position = samples[k].position;
            values[k] = *component(&position, axis);
        }
        values_sort(values, count);
        *component(&most.low, axis) = quantile(values, count, 0.02);
        *component(&most.high, axis) = quantile(values, count, 0.98);
        *component(&half.low, axis) = quantile(values, count, 0.25);
        *component(&half.high, axis) = quantile(values, count, 0.75);
    }
    most = bounds_pad(most, longest_side(most) > 0 ? 0.6 * longest_side(most) : INFINITY);
    half = bounds_pad(half, longest_side(half) > 0 ? 20 * longest_side(half) : INFINITY);
    return (Bounds){{fmax(most.low.x, half.low.x), fmax(most.low.y, half.low.y), fmax(most.low.z, half.low.z)},
                    {fmin(most.high.x, half.high.x), fmin(most.high.y, half.high.y), fmin(most.high.z, half.high.z)}};
}

// Exact where there are no strays, and otherwise round the samples that are not.
static Bounds find_centers(const Statistics *statistics, double *values, bool *exact) {
    const Sample *samples = statistics->samples.items;
    Bounds fence = find_fence(samples, statistics->samples.count, values), kept = BOUNDS_EMPTY;
    *exact = bounds_contain(fence, statistics->centers.low) && bounds_contain(fence, statistics->centers.high) &&
             !bounds_empty(statistics->centers);
    if (*exact)
        return statistics->centers;
    for (size_t k = 0; k < statistics->samples.count; k++)
        if (bounds_contain(fence, samples[k].position))
            kept = bounds_include(kept, samples[k].position);
    return bounds_empty(kept) ? (Bounds){samples[0].position, samples[0].position} : kept;
}

// Neighbours just touch. A few bodies get room to move, and a thin cloud stays visible.
static double radius_from_spacing(const Sizes *sizes, const Statistics *statistics, Bounds centers) {
    double extent = vec_length(vec_sub(centers.high, centers.low));
    if (extent == 0)
        return bounds_empty(statistics->cells) ? 0.5 : 0.05 * longest_side(statistics->cells);
    double largest = extent * (0.02 + 0.08 * fmin(1, (double)statistics->most_particles / CROWD));
    return sizes->spacing > 0 ? clamp(sizes->spacing / 2, extent / 2000, largest) : largest;
}

static double stretched(double value, double low, double high, double new_low, double new_high) {
    return high > low ? new_low + (value - low) / (high - low) * (new_high - new_low) : value;
}

// The farthest samples in directions spread over a sphere, stretched to make up for the rows that were not sampled.
static void find_outline(Sizes *sizes, const Statistics *statistics, Bounds centers) {
    Vec3 middle = bounds_middle(centers);
    Bounds found = BOUNDS_EMPTY;
    for (int k = 0; k < OUTLINE_POINTS; k++) {
        double z = (2 * k + 1.0) / OUTLINE_POINTS - 1, angle = k * M_PI * (3 - sqrt(5)), farthest = -INFINITY;
        Vec3 direction = {sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
        sizes->outline[k] = middle;
        for (const Sample *sample = statistics->samples.items;
             sample < statistics->samples.items + statistics->samples.count; sample++) {
            double reach = vec_dot(vec_sub(sample->position, middle), direction);
            if (reach > farthest && bounds_contain(centers, sample->position)) {
                farthest = reach;
                sizes->outline[k] = sample->position;
            }
        }
        found = bounds_include(found, sizes->outline[k]);
    }
    for (Vec3 *at = sizes->outline; at < sizes->outline + OUTLINE_POINTS; at++)
        *at = vec3(stretched(at->x, found.low.x, found.high.x, centers.low.x, centers.high.x),
                   stretched(at->y, found.low.y, found.high.y, centers.low.y, centers.high.y),
                   stretched(at->z, found.low.z, found.high.z, centers.low.z, centers.high.z));
}

static void choose_bounds(Sizes *sizes, const Statistics *statistics, double *values) {
    bool exact;
    Bounds centers = find_centers(statistics, values, &exact);
    sizes->flat = centers.low.z == centers.high.z && longest_side(centers) > 0;
    sizes->plain_radius = sizes->has_elements ? sizes->angstrom : radius_from_spacing(sizes, statistics, centers);
    size_t count = statistics->samples.count;
    Bounds sampled = centers;
    double reach = 0; // of those with no radius of their own
    for (size_t k = 0; k < count; k++) {
        const Sample *sample = &statistics->samples.items[k];
        values[k] = isnan(sample->radius) ? sizes_radius(sizes, sample->species, false) : sample->radius;
        if (isnan(sample->radius))
            reach = fmax(reach, values[k]);
        else if (bounds_contain(centers, sample->position))
            sampled = bounds_join(sampled, bounds_pad((Bounds){sample->position, sample->position}, sample->radius));
    }
    sizes->bounds = bounds_join(bounds_pad(centers, reach), exact ? statistics->balls : sampled);
    sizes->typical_radius = median(values, count, 0);
    if (sizes->typical_radius == 0)
        sizes->typical_radius = sizes->plain_radius;
    sizes->smallest_radius = values[0];
    sizes->largest_radius = fmax(values[count - 1], sizes->typical_radius);
    find_outline(sizes, statistics, centers);
    if (longest_side(sizes->bounds) == 0)
        sizes->bounds = bounds_pad(centers, sizes->typical_radius);
    // A shrink-wrapped cell follows a stray.
    bool dwarfs = !exact && longest_side(statistics->cells) > 10 * longest_side(sizes->bounds);
    sizes->cells = dwarfs ? BOUNDS_EMPTY : statistics->cells;
}

bool sizes_choose(Sizes *sizes, const Statistics *statistics, const ColumnPlan *plan, Report *report) {
    double *values = allocate(statistics->samples.count + statistics->neighbors.count, sizeof *values, report);
    if (!values)
        return false;
    sizes->has_elements = are_elements(statistics, plan);
    for (size_t k = 0; k < statistics->neighbors.count; k++)
        values[k] = statistics->neighbors.items[k].distance;
    sizes->spacing = median(values, statistics->neighbors.count, 0);
    choose_unit(sizes, statistics, values);
    choose_bounds(sizes, statistics, values);
    free(values);
    return true;
}
