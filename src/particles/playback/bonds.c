// Bonds, found through a cell list. Each ball draws its own half of a bond, in its own colour, so one that crosses a
// periodic face shows as a stub on each side.
#include <stdlib.h>

#include "particles/playback/player.h"

enum {
    MOST_BONDS = 500,   // of one particle
    FARTHEST_IMAGE = 1, // in cells
    TASK_SITES = 1024,
};

typedef struct {
    ParticlePlayer *player;
    float per_side;            // of a cube of the grid
    uint32_t row, layer, mask; // cubes are counted round and round the buckets, so that a stray costs nothing
    float radius;
    Report *report;
    atomic_size_t total; // of the capsules found
    atomic_bool stopped, crowded;
} BondSearch;

typedef struct {
    int64_t x, y, z;
} Cube;

typedef struct {
    int first, last;
} Shifts;

// In the data's units.
static double reach_of(const ParticlePlayer *player, size_t entry) {
    const ParticleData *data = player->data;
    if (player->request->bond_cutoff > 0)
        return player->request->bond_cutoff / 2;
    if (!data->sizes.has_elements)
        return 0.6 * data->sizes.spacing;
    double room;
    const Element *element = element_of(*tween_values(&player->tween, data->plan.species, false, entry, 1, &room));
    return element ? (1.1 * element->covalent + 0.1) * data->sizes.angstrom : 0;
}

static bool add_site(ParticlePlayer *player, Site site, Vec3 position, Report *report) {
    Ball ball = space_ball(player->space, position, player->space.unit);
    site.x = ball.x;
    site.y = ball.y;
    site.z = ball.z;
    return ball.radius == 0 || list_push(&player->bonds.loose, site, report);
}

// The shifts along one edge that leave a place within the margin of the cell.
static Shifts shifts_near_cell(double part, double margin, double periodic) {
    if (periodic == 0)
        return (Shifts){0, 0};
    margin = fmin(margin, FARTHEST_IMAGE);
    return (Shifts){-(int)(part + margin), (int)(1 - part + margin)};
}

// Moves the site into the cell, and adds its images beyond the faces that it is near.
static bool add_periodic_sites(ParticlePlayer *player, Site site, Vec3 position, Vec3 margins, Report *report) {
    const Cell *cell = &player->tween.cell;
    Vec3 part = affine_point(&cell->inverse, position);
    if (!isfinite(part.x + part.y + part.z))
        return true;
    Vec3 outside = vec_mul(vec3(floor(part.x), floor(part.y), floor(part.z)), cell->periodic);
    part = vec_sub(part, outside);
    Shifts a = shifts_near_cell(part.x, margins.x, cell->periodic.x),
           b = shifts_near_cell(part.y, margins.y, cell->periodic.y),
           c = shifts_near_cell(part.z, margins.z, cell->periodic.z);
    for (int x = a.first; x <= a.last; x++)
        for (int y = b.first; y <= b.last; y++)
            for (int z = c.first; z <= c.last; z++) {
                Vec3 shift = vec_sub(vec3(x, y, z), outside);
                site.is_image = x || y || z;
                site.is_moved = vec_dot(shift, shift) > 0;
                if (!add_site(player, site, vec_add(position, affine_vector(&cell->frame, shift)), report))
                    return false;
            }
    return true;
}

static bool list_sites(ParticlePlayer *player, double longest, Report *report) {
    const Cell *cell = &player->tween.cell;
    Vec3 widths = cell_is_periodic(cell) ? cell_widths(cell) : vec3(1, 1, 1);
    Vec3 margins = {longest / widths.x, longest / widths.y, longest / widths.z};
    player->bonds.loose.count = 0;
    for (size_t entry = 0; entry < player->balls.count; entry++) {
        Ball ball = player->balls.items[entry];
        Site site = {ball.x,          ball.y, ball.z, (float)(reach_of(player, entry) / player->space.unit),
                     (uint32_t)entry, false,  false};
        if (ball.radius == 0 || site.reach == 0)
            continue;
        Vec3 position = vec_add(player->space.origin, vec_scale(vec3(ball.x, ball.y, ball.z), player->space.unit));
        if (!(cell_is_periodic(cell) ? add_periodic_sites(player, site, position, margins, report)
                                     : list_push(&player->bonds.loose, site, report)))
            return false;
    }
    return true;
}

static inline int64_t round_down(float value) {
    int64_t whole = (int64_t)value;
    return whole - (value < (float)whole);
}

static inline Cube cube_of(const BondSearch *search, const Site *site) {
    return (Cube){round_down(site->x * search->per_side), round_down(site->y * search->per_side),
                  round_down(site->z * search->per_side)};
}

static inline uint32_t bucket_of(const BondSearch *search, Cube cube) {
    return ((uint32_t)cube.x + (uint32_t)cube.y * search->row + (uint32_t)cube.z * search->layer) & search->mask;
}

// Steps that suit the data's bounds put neighbouring cubes near each other in memory. Odd ones reach every bucket.
static void choose_steps(BondSearch *search) {
    const ParticlePlayer *player = search->player;
    Bounds bounds = player->data->sizes.bounds;
    Vec3 cubes = vec_scale(vec_sub(bounds.high, bounds.low), player->space.per_unit * search->per_side);
    search->row = ((uint32_t)fmin(cubes.x, 1e9) + 3) | 1;
    search->layer = search->row * (((uint32_t)fmin(cubes.y, 1e9) + 3) | 1);
}

// A counting sort.
static bool sort_sites(BondSearch *search, Report *report) {
    BondMemory *memory = &search->player->bonds;
    size_t count = memory->loose.count, buckets = 64;
    while (buckets < count)
        buckets *= 2;
    search->mask = (uint32_t)buckets - 1;
    if (!list_resize(&memory->sorted, count, report) || !list_resize(&memory->starts, buckets + 2, report))
        return false;
    uint32_t *starts = memset(memory->starts.items, 0, (buckets + 2) * sizeof *starts);
    for (size_t k = 0; k < count; k++)
        starts[bucket_of(search, cube_of(search, &memory->loose.items[k])) + 2]++;
    for (size_t bucket = 1; bucket < buckets + 2; bucket++)
        starts[bucket] += starts[bucket - 1];
    for (size_t k = 0; k < count; k++)
        memory->sorted.items[starts[bucket_of(search, cube_of(search, &memory->loose.items[k])) + 1]++] =
            memory->loose.items[k];
    return true;
}

// Two halves of one colour make one capsule, which the first of the two balls draws.
static bool is_whole(const ParticlePlayer *player, const Site *site, const Site *other) {
    Color color = player_color(player, site->entry), other_color = player_color(player, other->entry);
    return !site->is_moved && !other->is_moved && color.channels[0] == other_color.channels[0] &&
           color.channels[1] == other_color.channels[1] && color.channels[2] == other_color.channels[2];
}

// Looks in a run of buckets for the site's partners in one row of cubes; others may share those buckets.
static bool search_buckets(BondSearch *search, uint32_t index, Cube row, uint32_t first, uint32_t end, Finds *finds) {
    const BondMemory *memory = &search->player->bonds;
    const Site *sites = memory->sorted.items, site = sites[index];
    for (uint32_t other = memory->starts.items[first], last = memory->starts.items[end]; other < last; other++) {
        float x = sites[other].x - site.x, y = sites[other].y - site.y, z = sites[other].z - site.z;
        float square = x * x + y * y + z * z, reach = site.reach + sites[other].reach;
        if (square >= reach * reach || other == index)
            continue;
        Cube cube = cube_of(search, &sites[other]);
        if (cube.y != row.y || cube.z != row.z)
            continue;
        if (++finds->partners > MOST_BONDS) {
            search->crowded = true;
            return false;
        }
        Bond bond = {index, other, is_whole(search->player, &site, &sites[other])};
        if (square > 0 && !(bond.whole && site.entry > sites[other].entry) &&
            !list_push(&finds->bonds, bond, search->report))
            return false;
    }
    return true;
}

static bool find_partners(BondSearch *search, uint32_t index, Finds *finds) {
    Cube home = cube_of(search, &search->player->bonds.sorted.items[index]);
    uint32_t buckets = search->mask + 1;
    finds->partners = 0;
    for (int k = 0; k < 9; k++) {
        Cube row = {home.x - 1, home.y + k % 3 - 1, home.z + k / 3 - 1};
        uint32_t first = bucket_of(search, row), end = first + 3;
        if (!search_buckets(search, index, row, first, end < buckets ? end : buckets, finds) ||
            (end > buckets && !search_buckets(search, index, row, 0, end - buckets, finds)))
            return false;
    }
    return true;
}

static void find_some_bonds(void *context, size_t task, int worker) {
    (void)worker;
    BondSearch *search = context;
    BondMemory *memory = &search->player->bonds;
    Finds finds = memory->finds.items[task];
    size_t start = task * TASK_SITES, end = start + run_length(start, TASK_SITES, memory->sorted.count);
    finds.bonds.count = 0;
    for (size_t k = start; k < end && !search->stopped; k++)
        if (!memory->sorted.items[k].is_image && !find_partners(search, (uint32_t)k, &finds))
            search->stopped = true;
    memory->finds.items[task] = finds;
    if (atomic_fetch_add(&search->total, finds.bonds.count) > MOST_CAPSULES)
        search->stopped = true;
}

static void draw_some_bonds(void *context, size_t task, int worker) {
    (void)worker;
    const BondSearch *search = context;
    const ParticlePlayer *player = search->player;
    const Finds *finds = &player->bonds.finds.items[task];
    for (size_t k = 0; k < finds->bonds.count; k++) {
        Bond bond = finds->bonds.items[k];
        const Site *site = &player->bonds.sorted.items[bond.site], *other = &player->bonds.sorted.items[bond.other];
        Ball from = player->balls.items[site->entry];
        float part = bond.whole ? 1 : 0.5F, other_radius = player->balls.items[other->entry].radius;
        // By default it is thinner than its balls, and so comes and goes with them.
        float most = 0.7F * (from.radius < other_radius ? from.radius : other_radius);
        from.radius = player->request->bond_radius <= 0 && most < search->radius ? most : search->radius;
        Ball to = {from.x + (other->x - site->x) * part, from.y + (other->y - site->y) * part,
                   from.z + (other->z - site->z) * part, from.radius};
        player->capsules.items[finds->first_capsule + k] = capsule_between(from, to, player_color(player, site->entry));
    }
}

static double default_radius(const ParticlePlayer *player) {
    const Sizes *sizes = &player->data->sizes;
    return sizes->has_elements ? 0.15 * sizes->angstrom : 0.25 * sizes->typical_radius;
}

static bool find_bonds(BondSearch *search, size_t tasks) {
    ParticlePlayer *player = search->player;
    while (player->bonds.finds.count < tasks)
        if (!list_push(&player->bonds.finds, (Finds){0}, search->report))
            return false;
    pool_for(player->pool, tasks, find_some_bonds, search);
    size_t total = search->total;
    if (!search->crowded && total <= MOST_CAPSULES)
        return !search->stopped;
    return report_error_with_hint(search->report, player->data->options.file.place, "give `bonds` a smaller `cutoff`",
                                  "there are more bonds than the limit of %d %s",
                                  search->crowded ? MOST_BONDS : MOST_CAPSULES,
                                  search->crowded ? "for one particle" : "in all");
}

bool player_add_bonds(ParticlePlayer *player, Report *report) {
    double radius = player->request->bond_radius > 0 ? player->request->bond_radius : default_radius(player);
    double longest = 0, per_unit = player->space.per_unit;
    for (size_t entry = 0; entry < player->balls.count; entry++) {
        double length = 2 * reach_of(player, entry);
        longest = length > longest ? length : longest;
    }
    BondSearch search = {.player = player,
                         .report = report,
                         .per_side = (float)(1 / clamp(longest * per_unit, 1e-7, 1e9)),
                         .radius = (float)fmin(radius * per_unit, 1e9)};
    choose_steps(&search);
    if (!list_sites(player, longest, report) || !sort_sites(&search, report))
        return false;
    size_t tasks = (player->bonds.sorted.count + TASK_SITES - 1) / TASK_SITES, capsules = player->capsules.count;
    if (!find_bonds(&search, tasks) || !list_resize(&player->capsules, capsules + atomic_load(&search.total), report))
        return false;
    for (size_t task = 0; task < tasks; task++) {
        player->bonds.finds.items[task].first_capsule = capsules;
        capsules += player->bonds.finds.items[task].bonds.count;
    }
    pool_for(player->pool, tasks, draw_some_bonds, &search);
    return true;
}

void bond_memory_free(BondMemory *memory) {
    for (size_t k = 0; k < memory->finds.count; k++)
        free(memory->finds.items[k].bonds.items);
    free(memory->finds.items);
    free(memory->loose.items);
    free(memory->sorted.items);
    free(memory->starts.items);
}
