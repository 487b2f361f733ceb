#include "particles/analysis/statistics.h"

#include <stdlib.h>

enum {
    MAX_SAMPLES = 8192,
    DISTANCE_BUDGET = 4000000, // for the nearest neighbours in one snapshot
    MIN_NEIGHBORS = 9,
    MAX_NEIGHBORS = 101,
};

// Knuth's linear congruential generator: the same data always gives the same sample.
static size_t random_below(Statistics *statistics, size_t limit) {
    statistics->random = statistics->random * 6364136223846793005ULL + 1442695040888963407ULL;
    return (size_t)(statistics->random >> 24) % limit;
}

void moment_set_data(Moment *moment, double snapshot, double timestep, double time) {
    moment->variables[VARIABLE_SNAPSHOT] = snapshot;
    moment->variables[VARIABLE_TIMESTEP] = isnan(timestep) ? snapshot : timestep;
    moment->variables[VARIABLE_TIME] = isnan(time) ? moment->variables[VARIABLE_TIMESTEP] : time;
}

size_t categories_find(const Categories *categories, double value) {
    size_t low = 0, high = categories->values.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (categories->values.items[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool categories_add(Categories *categories, const double *values, size_t count, Report *report) {
    for (size_t row = 0; row < count && !categories->too_many; row++) {
        double value = values[row];
        bool small = is_small(value);
        if (isnan(value) || (small && categories->seen[(int)value]))
            continue;
        if (small)
            categories->seen[(int)value] = true;
        size_t place = categories_find(categories, value), known = categories->values.count;
        if (place < known && categories->values.items[place] == value)
            continue;
        if (!list_push(&categories->values, value, report))
            return false;
        memmove(&categories->values.items[place + 1], &categories->values.items[place], (known - place) * sizeof value);
        categories->values.items[place] = value;
        categories->too_many = known + 1 == MAX_CATEGORIES;
    }
    return true;
}

static double channel_value(const Snapshot *snapshot, int channel, size_t row) {
    return channel == NO_CHANNEL ? NAN : snapshot->channels[channel].items[row];
}

// Only a selection that does not change with time can narrow the view.
static bool may_be_selected(const ColumnPlan *plan, const Snapshot *snapshot, size_t row, const Moment *moment) {
    return !plan->select.given || plan->select.uses_time ||
           is_true(expression_row(&plan->select, snapshot, row, moment));
}

// NaN where it has none of its own.
static double own_radius(const ColumnPlan *plan, const Snapshot *snapshot, size_t row) {
    double by_type = channel_value(snapshot, plan->types.new_radius, row);
    return isnan(by_type) ? channel_value(snapshot, plan->radius, row) * plan->radius_factor : by_type;
}

static void measure_extent(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot,
                           const Moment *moment) {
    Bounds centers = statistics->centers, balls = statistics->balls;
    for (size_t row = 0; row < snapshot->count; row++) {
        if (!may_be_selected(plan, snapshot, row, moment))
            continue;
        bounds_widen(&centers, snapshot->positions.items[row], 0);
        if (plan->radius != NO_CHANNEL || plan->types.new_radius != NO_CHANNEL)
            bounds_widen(&balls, snapshot->positions.items[row], own_radius(plan, snapshot, row));
    }
    statistics->centers = centers;
    statistics->balls = balls;
}

// Keeps one of each two, and from then on takes half as many.
static void thin_samples(Statistics *statistics) {
    statistics->samples.count /= 2;
    for (size_t k = 0; k < statistics->samples.count; k++)
        statistics->samples.items[k] = statistics->samples.items[2 * k + random_below(statistics, 2)];
    statistics->stride *= 2;
}

// The gaps are random, as data often repeats itself with some period.
static bool take_samples(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot, Moment moment,
                         Report *report) {
    size_t row = statistics->skip;
    for (; row < snapshot->count; row += 1 + random_below(statistics, 2 * statistics->stride - 1)) {
        moment.variables[VARIABLE_U] = (double)random_below(statistics, 101) / 100;
        Sample sample = {
            .position = snapshot->positions.items[row],
            .radius = own_radius(plan, snapshot, row),
            .species = channel_value(snapshot, plan->species, row),
            .color = plan->color.given ? expression_row(&plan->color, snapshot, row, &moment) : NAN,
            .selected = may_be_selected(plan, snapshot, row, &moment),
        };
        if (statistics->samples.count == MAX_SAMPLES)
            thin_samples(statistics);
        if (!list_push(&statistics->samples, sample, report))
            return false;
    }
    statistics->skip = row - snapshot->count;
    return true;
}

static bool find_neighbors(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot, Report *report) {
    const Vec3 *positions = snapshot->positions.items;
    size_t count = snapshot->count;
    size_t tries = (size_t)clamp(DISTANCE_BUDGET / (double)count, MIN_NEIGHBORS, MAX_NEIGHBORS);
    for (size_t k = 0; k < tries && k < count; k++) {
        size_t row = count <= tries ? k : random_below(statistics, count), nearest = row;
        double min = INFINITY;
        for (size_t other = 0; other < count; other++) {
            Vec3 step = vec_sub(positions[other], positions[row]);
            double square = vec_dot(step, step);
            if (square < min && square > 0) {
                min = square;
                nearest = other;
            }
        }
        Neighbors pair = {
            sqrt(min), {channel_value(snapshot, plan->species, row), channel_value(snapshot, plan->species, nearest)}};
        if (nearest != row && !list_push(&statistics->neighbors, pair, report))
            return false;
    }
    return true;
}

static void note_header(Statistics *statistics, const Snapshot *snapshot) {
    if (!statistics->snapshots) {
        statistics->cells = statistics->centers = statistics->balls = BOUNDS_EMPTY;
        statistics->stride = 1;
    }
    if (!statistics->snapshots || snapshot->count < statistics->fewest_particles)
        statistics->fewest_particles = snapshot->count;
    statistics->snapshots++;
    statistics->most_particles =
        snapshot->count > statistics->most_particles ? snapshot->count : statistics->most_particles;
    statistics->has_timestep |= !isnan(snapshot->timestep);
    statistics->has_time |= !isnan(snapshot->time);
    statistics->has_periodic_cell |= cell_is_periodic(&snapshot->cell);
    if (snapshot->cell.given)
        statistics->cells = bounds_join(statistics->cells, cell_bounds(&snapshot->cell));
}

// Hiding a solvent takes its ions out of the legend too.
static bool add_colors(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot, const Moment *moment,
                       Report *report) {
    int channel = expression_channel(&plan->color);
    if (channel == NO_CHANNEL)
        return true;
    const double *values = snapshot->channels[channel].items;
    bool by_substance = false;
    for (const Term *term = plan->select.terms; term < plan->select.terms + plan->select.term_count; term++)
        by_substance |= term->kind == TERM_CHANNEL && plan->channels[term->channel].origin == ORIGIN_SUBSTANCE;
    if (!by_substance)
        return categories_add(&statistics->colors, values, snapshot->count, report);
    for (size_t row = 0; row < snapshot->count; row++)
        if (!(is_small(values[row]) && statistics->colors.seen[(int)values[row]]) &&
            may_be_selected(plan, snapshot, row, moment) &&
            !categories_add(&statistics->colors, &values[row], 1, report))
            return false;
    return true;
}

static bool add_beside_tubes(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot,
                             const Moment *moment, Report *report) {
    const Topology *topology = statistics->tubes;
    int channel = expression_channel(&plan->color);
    for (size_t row = 0; channel != NO_CHANNEL && row < snapshot->count; row++)
        if (!(topology->substances[row] & SUBSTANCE_POLYMER) && may_be_selected(plan, snapshot, row, moment) &&
            !categories_add(&statistics->ball_colors, &snapshot->channels[channel].items[row], 1, report))
            return false;
    double chain = 0;
    for (size_t k = 0; k < topology->backbone.count; k++) {
        uint32_t atom = topology->backbone.items[k];
        if (atom == NO_ROW)
            chain++;
        else if (may_be_selected(plan, snapshot, atom, moment) &&
                 !categories_add(&statistics->chains, &chain, 1, report))
            return false;
    }
    return true;
}

bool statistics_add(Statistics *statistics, const ColumnPlan *plan, const Snapshot *snapshot, size_t index,
                    Report *report) {
    Moment moment = {.variables[VARIABLE_N] = 1};
    moment_set_data(&moment, (double)index, snapshot->timestep, snapshot->time);
    note_header(statistics, snapshot);
    size_t count = snapshot->count;
    if (!count)
        return true;
    measure_extent(statistics, plan, snapshot, &moment);
    // The spacing is measured in the first, 8th, 64th... snapshot with more than one particle.
    statistics->crowded_snapshots += count > 1;
    size_t nth = statistics->crowded_snapshots;
    bool measures = count > 1 && (nth & (nth - 1)) == 0 && __builtin_ctzll(nth) % 3 == 0;
    return take_samples(statistics, plan, snapshot, moment, report) &&
           (!measures || find_neighbors(statistics, plan, snapshot, report)) &&
           (plan->species == NO_CHANNEL ||
            categories_add(&statistics->species, snapshot->channels[plan->species].items, count, report)) &&
           add_colors(statistics, plan, snapshot, &moment, report) &&
           (!statistics->tubes || add_beside_tubes(statistics, plan, snapshot, &moment, report));
}

void statistics_keep_selected(Statistics *statistics) {
    size_t kept = 0;
    for (size_t k = 0; k < statistics->samples.count; k++)
        if (statistics->samples.items[k].selected)
            statistics->samples.items[kept++] = statistics->samples.items[k];
    if (kept)
        statistics->samples.count = kept;
}

void statistics_free(Statistics *statistics) {
    free(statistics->species.values.items);
    free(statistics->colors.values.items);
    free(statistics->ball_colors.values.items);
    free(statistics->chains.values.items);
    free(statistics->samples.items);
    free(statistics->neighbors.items);
    *statistics = (Statistics){0};
}
