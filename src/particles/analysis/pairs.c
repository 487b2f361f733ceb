#include "particles/analysis/pairs.h"

#include <stdlib.h>
#include <string.h>

enum {
    FARTHEST_IMAGE = 1, // in cells
    TASK_SITES = 1024,
};

typedef struct {
    PairList *list;
    const PairQuery *query;
    float per_side;            // of a cube of the grid
    uint32_t row, layer, mask; // cubes are counted round and round the buckets, so that a stray costs nothing
    Report *report;
    atomic_size_t total;
    atomic_bool stopped, crowded;
} PairSearch;

typedef struct {
    int64_t x, y, z;
} Cube;

typedef struct {
    int first, last;
} Shifts;

static bool add_site(PairSearch *search, Site site, Vec3 position, Report *report) {
    Ball ball = space_ball(search->query->space, position, search->query->space.unit);
    site.x = ball.x;
    site.y = ball.y;
    site.z = ball.z;
    return ball.radius == 0 || list_push(&search->list->loose, site, report);
}

// The shifts along one edge that leave a place within the margin of the cell.
static Shifts shifts_near_cell(double part, double margin, double periodic) {
    if (periodic == 0)
        return (Shifts){0, 0};
    margin = fmin(margin, FARTHEST_IMAGE);
    return (Shifts){-(int)(part + margin), (int)(1 - part + margin)};
}

// Moves the site into the cell, and adds its images beyond the faces that it is near.
static bool add_periodic_sites(PairSearch *search, Site site, Vec3 position, Vec3 margins, Report *report) {
    const Cell *cell = search->query->cell;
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
                if (!add_site(search, site, vec_add(position, affine_vector(&cell->frame, shift)), report))
                    return false;
            }
    return true;
}

static bool list_sites(PairSearch *search, double longest, Report *report) {
    const Cell *cell = search->query->cell;
    Vec3 widths = cell_is_periodic(cell) ? cell_widths(cell) : vec3(1, 1, 1);
    Vec3 margins = {longest / widths.x, longest / widths.y, longest / widths.z};
    search->list->loose.count = 0;
    for (size_t entry = 0; entry < search->query->count; entry++) {
        Ball ball = search->query->balls[entry];
        Site site = {ball.x,
                     ball.y,
                     ball.z,
                     (float)(search->query->reach(search->query->context, entry) / search->query->space.unit),
                     (uint32_t)entry,
                     false,
                     false};
        if (ball.radius == 0 || site.reach == 0)
            continue;
        Vec3 position = space_position(search->query->space, ball);
        if (!(cell_is_periodic(cell) ? add_periodic_sites(search, site, position, margins, report)
                                     : list_push(&search->list->loose, site, report)))
            return false;
    }
    return true;
}

static inline int64_t round_down(float value) {
    int64_t whole = (int64_t)value;
    return whole - (value < (float)whole);
}

static inline Cube cube_of(const PairSearch *search, const Site *site) {
    return (Cube){round_down(site->x * search->per_side), round_down(site->y * search->per_side),
                  round_down(site->z * search->per_side)};
}

static inline uint32_t bucket_of(const PairSearch *search, Cube cube) {
    return ((uint32_t)cube.x + (uint32_t)cube.y * search->row + (uint32_t)cube.z * search->layer) & search->mask;
}

// Steps that suit the data's bounds put neighbouring cubes near each other in memory. Odd ones reach every bucket.
static void choose_steps(PairSearch *search) {
    Bounds bounds = search->query->bounds;
    Vec3 cubes = vec_scale(vec_sub(bounds.high, bounds.low), search->query->space.per_unit * search->per_side);
    search->row = ((uint32_t)fmin(cubes.x, 1e9) + 3) | 1;
    search->layer = search->row * (((uint32_t)fmin(cubes.y, 1e9) + 3) | 1);
}

// A counting sort.
static bool sort_sites(PairSearch *search, Report *report) {
    PairList *list = search->list;
    size_t count = list->loose.count, buckets = 64;
    while (buckets < count)
        buckets *= 2;
    search->mask = (uint32_t)buckets - 1;
    if (!list_resize(&list->sorted, count, report) || !list_resize(&list->starts, buckets + 2, report))
        return false;
    uint32_t *starts = memset(list->starts.items, 0, (buckets + 2) * sizeof *starts);
    for (size_t k = 0; k < count; k++)
        starts[bucket_of(search, cube_of(search, &list->loose.items[k])) + 2]++;
    for (size_t bucket = 1; bucket < buckets + 2; bucket++)
        starts[bucket] += starts[bucket - 1];
    for (size_t k = 0; k < count; k++)
        list->sorted.items[starts[bucket_of(search, cube_of(search, &list->loose.items[k])) + 1]++] =
            list->loose.items[k];
    return true;
}

// Looks in a run of buckets for the site's partners in one row of cubes; others may share those buckets.
static bool search_buckets(PairSearch *search, uint32_t index, Cube row, uint32_t first, uint32_t end,
                           PairChunk *chunk) {
    const PairList *list = search->list;
    const Site *sites = list->sorted.items, site = sites[index];
    for (uint32_t other = list->starts.items[first], last = list->starts.items[end]; other < last; other++) {
        float x = sites[other].x - site.x, y = sites[other].y - site.y, z = sites[other].z - site.z;
        float square = x * x + y * y + z * z, reach = site.reach + sites[other].reach;
        if (square >= reach * reach || other == index)
            continue;
        Cube cube = cube_of(search, &sites[other]);
        if (cube.y != row.y || cube.z != row.z)
            continue;
        if (++chunk->partners > MAX_PARTNERS) {
            search->crowded = true;
            return false;
        }
        const PairQuery *query = search->query;
        SitePair pair = {index, other, !query->is_single || query->is_single(query->context, &site, &sites[other])};
        if (square > 0 && !(pair.single && site.entry > sites[other].entry) &&
            !list_push(&chunk->pairs, pair, search->report))
            return false;
    }
    return true;
}

static bool find_partners(PairSearch *search, uint32_t index, PairChunk *chunk) {
    Cube home = cube_of(search, &search->list->sorted.items[index]);
    uint32_t buckets = search->mask + 1;
    chunk->partners = 0;
    for (int k = 0; k < 9; k++) {
        Cube row = {home.x - 1, home.y + k % 3 - 1, home.z + k / 3 - 1};
        uint32_t first = bucket_of(search, row), end = first + 3;
        if (!search_buckets(search, index, row, first, end < buckets ? end : buckets, chunk) ||
            (end > buckets && !search_buckets(search, index, row, 0, end - buckets, chunk)))
            return false;
    }
    return true;
}

static void find_some_pairs(void *context, size_t task, int worker) {
    (void)worker;
    PairSearch *search = context;
    PairList *list = search->list;
    PairChunk chunk = list->chunks.items[task];
    size_t start = task * TASK_SITES, end = start + run_length(start, TASK_SITES, list->sorted.count);
    chunk.pairs.count = 0;
    for (size_t k = start; k < end && !search->stopped; k++)
        if (!list->sorted.items[k].is_image && !find_partners(search, (uint32_t)k, &chunk))
            search->stopped = true;
    list->chunks.items[task] = chunk;
    if (atomic_fetch_add(&search->total, chunk.pairs.count) > MAX_PAIRS)
        search->stopped = true;
}

bool pairs_find(PairList *list, const PairQuery *query, Report *report) {
    double longest = 0;
    for (size_t entry = 0; entry < query->count; entry++) {
        double length = 2 * query->reach(query->context, entry);
        longest = length > longest ? length : longest;
    }
    PairSearch search = {list, query, (float)(1 / clamp(longest * query->space.per_unit, 1e-7, 1e9)), .report = report};
    choose_steps(&search);
    if (!list_sites(&search, longest, report) || !sort_sites(&search, report))
        return false;
    list->tasks = (list->sorted.count + TASK_SITES - 1) / TASK_SITES;
    while (list->chunks.count < list->tasks)
        if (!list_push(&list->chunks, (PairChunk){0}, report))
            return false;
    pool_for(query->pool, list->tasks, find_some_pairs, &search);
    list->total = 0;
    list->crowded = search.crowded;
    for (size_t task = 0; task < list->tasks; task++) {
        list->chunks.items[task].first = list->total;
        list->total += list->chunks.items[task].pairs.count;
    }
    return !search.stopped || list->crowded || list->total > MAX_PAIRS;
}

void pairs_free(PairList *list) {
    for (size_t k = 0; k < list->chunks.count; k++)
        free(list->chunks.items[k].pairs.items);
    free(list->chunks.items);
    free(list->loose.items);
    free(list->sorted.items);
    free(list->starts.items);
}
