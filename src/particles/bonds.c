// Bonds, found through a cell list. Each ball draws its own half of a bond, in its own colour, so one that crosses a
// periodic face shows as a stub on each side.
#include "particles/player.h"

enum {
    MOST_BONDS = 500,   // of one particle
    FARTHEST_IMAGE = 1, // in cells
    TASK_SITES = 1024,
};

typedef struct {
    ParticlePlayer *player;
    float per_side; // of a cube of the grid
    uint32_t mask;  // cubes are hashed into buckets, so that a stray costs nothing
    float radius;
    bool writing; // else only counting
    atomic_bool crowded;
} Search;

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
    double species;
    tween_values(&player->tween, data->plan.species, false, entry, 1, &species, 1);
    const Element *element = element_of(species);
    return element ? (1.1 * element->covalent + 0.1) * data->sizes.angstrom : 0;
}

static bool add_site(ParticlePlayer *player, Site site, Vec3 position, Report *report) {
    Ball ball = player_ball(player, position, player->unit);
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
        Site site = {ball.x,          ball.y, ball.z, (float)(reach_of(player, entry) / player->unit),
                     (uint32_t)entry, false,  false};
        if (ball.radius == 0 || site.reach == 0)
            continue;
        Vec3 position = vec_add(player->origin, vec_scale(vec3(ball.x, ball.y, ball.z), player->unit));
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

static inline Cube cube_of(const Search *search, const Site *site) {
    return (Cube){round_down(site->x * search->per_side), round_down(site->y * search->per_side),
                  round_down(site->z * search->per_side)};
}

// Cubes that are neighbours along x have buckets that are too.
static inline uint32_t bucket_of(const Search *search, Cube cube) {
    return (uint32_t)((uint64_t)cube.x + (uint64_t)cube.y * 19349663 + (uint64_t)cube.z * 83492791) & search->mask;
}

// A counting sort.
static bool sort_sites(Search *search, Report *report) {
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

// Two halves of one colour make one rod. Returns how many rods this site has for the bond.
static size_t draw_bond(const Search *search, const Site *site, const Site *other, Rod *rod) {
    const ParticlePlayer *player = search->player;
    Color color = player_color(player, site->entry), other_color = player_color(player, other->entry);
    bool whole = !site->is_moved && !other->is_moved && color.channels[0] == other_color.channels[0] &&
                 color.channels[1] == other_color.channels[1] && color.channels[2] == other_color.channels[2];
    if (whole && site->entry > other->entry)
        return 0;
    if (!rod)
        return 1;
    Ball from = player->balls.items[site->entry];
    float part = whole ? 1 : 0.5F, radius = search->radius;
    if (player->request->bond_radius <= 0) // it then comes and goes with its balls
        radius = fminf(radius, 0.7F * fminf(from.radius, player->balls.items[other->entry].radius));
    from.radius = radius;
    Ball to = {from.x + (other->x - site->x) * part, from.y + (other->y - site->y) * part,
               from.z + (other->z - site->z) * part, radius};
    *rod = rod_between(from, to, color);
    return 1;
}

// Returns how many rods the site has, and writes them unless `rods` is NULL.
static size_t bond_site(Search *search, const Site *site, Rod *rods) {
    const BondMemory *memory = &search->player->bonds;
    Cube home = cube_of(search, site);
    size_t count = 0, bonds = 0;
    for (int k = 0; k < 27; k++) {
        Cube cube = {home.x + k % 3 - 1, home.y + k / 3 % 3 - 1, home.z + k / 9 - 1};
        const uint32_t *starts = &memory->starts.items[bucket_of(search, cube)];
        for (const Site *other = &memory->sorted.items[starts[0]]; other < &memory->sorted.items[starts[1]]; other++) {
            float x = other->x - site->x, y = other->y - site->y, z = other->z - site->z,
                  reach = site->reach + other->reach;
            float square = x * x + y * y + z * z;
            if (square >= reach * reach || other == site)
                continue;
            Cube actual = cube_of(search, other); // cubes may share a bucket
            if (actual.x != cube.x || actual.y != cube.y || actual.z != cube.z)
                continue;
            if (++bonds > MOST_BONDS) {
                search->crowded = true;
                return count;
            }
            count += square > 0 ? draw_bond(search, site, other, rods ? rods + count : NULL) : 0;
        }
    }
    return count;
}

static void bond_some_sites(void *context, size_t task, int worker) {
    (void)worker;
    Search *search = context;
    BondMemory *memory = &search->player->bonds;
    Rod *rods = search->writing ? search->player->rods.items + memory->offsets.items[task] : NULL;
    size_t count = 0, start = task * TASK_SITES, end = start + run_length(start, TASK_SITES, memory->sorted.count);
    for (size_t k = start; k < end && !search->crowded; k++)
        if (!memory->sorted.items[k].is_image)
            count += bond_site(search, &memory->sorted.items[k], rods ? rods + count : NULL);
    if (!search->writing)
        memory->offsets.items[task] = count;
}

static double default_radius(const ParticlePlayer *player) {
    const Sizes *sizes = &player->data->sizes;
    return sizes->has_elements ? 0.15 * sizes->angstrom : 0.25 * sizes->typical_radius;
}

bool player_add_bonds(ParticlePlayer *player, Report *report) {
    double longest = 0,
           radius = player->request->bond_radius > 0 ? player->request->bond_radius : default_radius(player);
    for (size_t entry = 0; entry < player->balls.count; entry++)
        longest = fmax(longest, 2 * reach_of(player, entry));
    Search search = {player, (float)(1 / clamp(longest / player->unit, 1e-7, 1e9)),
                     .radius = (float)fmin(radius / player->unit, 1e9)};
    if (!list_sites(player, longest, report) || !sort_sites(&search, report))
        return false;
    size_t tasks = (player->bonds.sorted.count + TASK_SITES - 1) / TASK_SITES, total = player->rods.count;
    if (!list_resize(&player->bonds.offsets, tasks, report))
        return false;
    pool_for(player->pool, tasks, bond_some_sites, &search);
    for (size_t *offset = player->bonds.offsets.items, task = 0; task < tasks; task++) {
        total += offset[task];
        offset[task] = total - offset[task];
    }
    if (search.crowded || total > MOST_RODS)
        return report_error_with_hint(report, player->data->options.file.place, "give `bonds` a smaller `cutoff`",
                                      "there are more bonds than the limit of %d %s",
                                      search.crowded ? MOST_BONDS : MOST_RODS,
                                      search.crowded ? "for one particle" : "in all");
    if (total == player->rods.count)
        return true;
    if (!list_resize(&player->rods, total, report))
        return false;
    search.writing = true;
    pool_for(player->pool, tasks, bond_some_sites, &search);
    return true;
}
