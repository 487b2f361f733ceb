#include "particles/analysis/steady.h"

#include "particles/analysis/superpose.h"

void steadier_free(Steadier *steadier) {
    free(steadier->picked.items);
    free(steadier->shifts.items);
    free(steadier->sizes.items);
    free(steadier->near.items);
}

static void average_by_molecule(const Steadier *steadier, const Topology *topology, const Snapshot *snapshot,
                                Vec3 *means) {
    memset(means, 0, topology->molecule_count * sizeof *means);
    for (size_t atom = 0; atom < snapshot->count; atom++)
        means[topology->molecules[atom]] = vec_add(means[topology->molecules[atom]], snapshot->positions.items[atom]);
    for (size_t k = 0; k < topology->molecule_count; k++)
        means[k] = vec_scale(means[k], 1 / steadier->sizes.items[k]);
}

static void shift_molecules(const Steadier *steadier, const Topology *topology, Snapshot *snapshot) {
    const Vec3 *shifts = steadier->shifts.items;
    for (size_t atom = 0; atom < snapshot->count; atom++)
        snapshot->positions.items[atom] = vec_add(snapshot->positions.items[atom], shifts[topology->molecules[atom]]);
    for (size_t k = 0; k < snapshot->centroids.count; k++)
        snapshot->centroids.items[k] = vec_add(snapshot->centroids.items[k], shifts[k]);
}

bool steady_make_whole(Steadier *steadier, const Topology *topology, Snapshot *snapshot, Report *report) {
    const Cell *cell = &snapshot->cell;
    size_t count = topology->molecule_count;
    if (!cell_is_periodic(cell) || !count)
        return true;
    if (!list_resize(&steadier->shifts, count, report) || !list_resize(&steadier->sizes, count, report) ||
        !list_resize(&snapshot->centroids, count, report))
        return false;
    memset(steadier->sizes.items, 0, count * sizeof(double));
    for (size_t atom = 0; atom < snapshot->count; atom++)
        steadier->sizes.items[topology->molecules[atom]]++;
    Vec3 *positions = snapshot->positions.items, *shifts = steadier->shifts.items;
    average_by_molecule(steadier, topology, snapshot, shifts);
    for (size_t k = 0; k < topology->tree.count; k++) {
        AtomPair pair = topology->tree.items[k];
        Vec3 step = affine_vector(&cell->inverse, vec_sub(positions[pair.second], positions[pair.first]));
        positions[pair.second] =
            vec_add(positions[pair.second], affine_vector(&cell->frame, cell_crossings(cell, step)));
    }
    average_by_molecule(steadier, topology, snapshot, snapshot->centroids.items);
    for (size_t k = 0; k < count; k++) {
        Vec3 moved = affine_vector(&cell->inverse, vec_sub(snapshot->centroids.items[k], shifts[k]));
        shifts[k] = affine_vector(&cell->frame, cell_crossings(cell, moved));
    }
    shift_molecules(steadier, topology, snapshot);
    return true;
}

bool steady_pick(Steadier *steadier, const Expression *expression, const Snapshot *snapshot, Report *report) {
    steadier->picked.count = 0;
    for (size_t row = 0; row < snapshot->count; row++)
        if (is_true(expression_row(expression, snapshot, row, &(Moment){0})) &&
            !list_push(&steadier->picked, (uint32_t)row, report))
            return false;
    return true;
}

bool steady_pick_landmarks(Steadier *steadier, const Landmarks *landmarks, const Snapshot *snapshot, Report *report) {
    steadier->picked.count = 0;
    for (size_t k = 0, cursor = 0; k < landmarks->count; k++) {
        uint32_t row = snapshot_find(snapshot, landmarks->items[k].id, &cursor);
        if (row != NO_ROW && !list_push(&steadier->picked, row, report))
            return false;
    }
    return true;
}

static Vec3 mean_of_picked(const Steadier *steadier, const Snapshot *snapshot) {
    Vec3 sum = {0, 0, 0};
    for (size_t k = 0; k < steadier->picked.count; k++)
        sum = vec_add(sum, snapshot->positions.items[steadier->picked.items[k]]);
    return vec_scale(sum, 1 / (double)steadier->picked.count);
}

// Taking each periodic edge for a circle finds the middle of what the faces have cut apart (Bai and Breen, 2008).
static Vec3 circular_mean(const Steadier *steadier, const Snapshot *snapshot) {
    enum { MAX_SAMPLED = 2000 };
    const Cell *cell = &snapshot->cell;
    Vec3 sines = {0, 0, 0}, cosines = {0, 0, 0};
    for (size_t k = 0; k < steadier->picked.count; k += 1 + steadier->picked.count / MAX_SAMPLED) {
        Vec3 angle =
            vec_scale(affine_point(&cell->inverse, snapshot->positions.items[steadier->picked.items[k]]), 2 * M_PI);
        sines = vec_add(sines, vec3(sin(angle.x), sin(angle.y), sin(angle.z)));
        cosines = vec_add(cosines, vec3(cos(angle.x), cos(angle.y), cos(angle.z)));
    }
    Vec3 round =
        vec_scale(vec3(atan2(sines.x, cosines.x), atan2(sines.y, cosines.y), atan2(sines.z, cosines.z)), 0.5 / M_PI);
    Vec3 plain = affine_point(&cell->inverse, mean_of_picked(steadier, snapshot));
    return affine_point(&cell->frame, vec_add(plain, vec_mul(vec_sub(round, plain), cell->periodic)));
}

// Each molecule, or else each particle, moves into the cell about the middle. The picked ones go nearer still where a
// slanted cell allows, as does any other solute; with `only_picked` the others wait.
static void wrap_around(Steadier *steadier, const Topology *topology, Snapshot *snapshot, Vec3 middle,
                        bool only_picked) {
    const Cell *cell = &snapshot->cell;
    bool whole = snapshot->centroids.count;
    Vec3 *places = whole ? snapshot->centroids.items : snapshot->positions.items;
    double safe_square = 4 * cell_safe_square(cell);
    for (size_t k = 0; k < steadier->near.count; k++) {
        bool near = steadier->near.items[k];
        Vec3 step = vec_sub(places[k], middle), best = only_picked && !near ? step : cell_short_step(cell, step);
        if (near && vec_dot(best, best) > safe_square)
            best = cell_shortest_step(cell, best);
        if (whole)
            steadier->shifts.items[k] = vec_sub(best, step);
        else
            places[k] = vec_add(places[k], vec_sub(best, step));
    }
    if (whole)
        shift_molecules(steadier, topology, snapshot);
}

static void transform(Snapshot *snapshot, const Affine *move) {
    for (size_t row = 0; row < snapshot->count; row++)
        snapshot->positions.items[row] = affine_point(move, snapshot->positions.items[row]);
    for (size_t k = 0; k < snapshot->centroids.count; k++)
        snapshot->centroids.items[k] = affine_point(move, snapshot->centroids.items[k]);
    if (snapshot->cell.given)
        snapshot->cell = cell_make(affine_compose(move, &snapshot->cell.frame), snapshot->cell.periodic);
}

static bool mark_near(Steadier *steadier, const Topology *topology, const Snapshot *snapshot, Report *report) {
    bool whole = snapshot->centroids.count;
    size_t count = whole ? snapshot->centroids.count : snapshot->count;
    if (!list_resize(&steadier->near, count, report))
        return false;
    memset(steadier->near.items, 0, count);
    for (size_t k = 0; k < steadier->picked.count; k++)
        steadier->near.items[whole ? topology->molecules[steadier->picked.items[k]] : steadier->picked.items[k]] = true;
    bool dissolved = whole && memchr(topology->substances, SUBSTANCE_WATER, snapshot->count);
    for (size_t atom = 0; dissolved && atom < snapshot->count; atom++)
        steadier->near.items[topology->molecules[atom]] |= !(topology->substances[atom] & SUBSTANCE_SOLVENT);
    return true;
}

bool steady_center(Steadier *steadier, const Topology *topology, Snapshot *snapshot, Report *report) {
    Cell *cell = &snapshot->cell;
    if (!steadier->picked.count)
        return true;
    if (cell_is_periodic(cell)) {
        if (!mark_near(steadier, topology, snapshot, report))
            return false;
        wrap_around(steadier, topology, snapshot, circular_mean(steadier, snapshot), true);
        wrap_around(steadier, topology, snapshot, mean_of_picked(steadier, snapshot), false);
    }
    Vec3 middle = mean_of_picked(steadier, snapshot);
    Vec3 off_center = vec_sub(affine_point(&cell->inverse, middle), vec3(0.5, 0.5, 0.5));
    cell->frame.origin = affine_point(&cell->frame, vec_mul(off_center, cell->periodic));
    Affine move = AFFINE_IDENTITY;
    move.origin = vec_scale(middle, -1);
    transform(snapshot, &move);
    return true;
}

void steady_align(const Landmarks *landmarks, Snapshot *snapshot) {
    Superposition sums = {0};
    for (size_t k = 0, cursor = 0; k < landmarks->count; k++) {
        uint32_t row = snapshot_find(snapshot, landmarks->items[k].id, &cursor);
        if (row != NO_ROW)
            superposition_add(&sums, snapshot->positions.items[row], landmarks->items[k].position);
    }
    Affine rotation = superposition_rotation(&sums);
    transform(snapshot, &rotation);
}
