// Bonds, from the topology or by distance. Each ball draws its own half of a bond, in its own colour, so one that
// crosses a periodic face shows as a stub on each side.
#include "particles/playback/player.h"

// In the data's units.
static double reach_of(const void *context, size_t entry) {
    const ParticlePlayer *player = context;
    const ParticleData *data = player->data;
    if (player->request->bond_cutoff > 0)
        return player->request->bond_cutoff / 2;
    if (!data->sizes.has_elements)
        return 0.6 * data->sizes.spacing;
    double room;
    const Element *element = element_of(*tween_values(&player->tween, data->plan.species, false, entry, 1, &room));
    return element ? covalent_reach(element->covalent) * data->sizes.angstrom : 0;
}

static bool share_color(const ParticlePlayer *player, size_t entry, size_t other) {
    Color color = player_color(player, entry), other_color = player_color(player, other);
    return color.channels[0] == other_color.channels[0] && color.channels[1] == other_color.channels[1] &&
           color.channels[2] == other_color.channels[2];
}

// Two halves of one colour make one capsule, which the first of the two balls draws.
static bool is_one_capsule(const void *context, const Site *site, const Site *other) {
    return !site->is_moved && !other->is_moved && share_color(context, site->entry, other->entry);
}

static float bond_radius(const ParticlePlayer *player) {
    const Sizes *sizes = &player->data->sizes;
    double usual = sizes->has_elements ? 0.15 * sizes->angstrom : 0.25 * sizes->typical_radius;
    return (float)fmin(
        (player->request->bond_radius > 0 ? player->request->bond_radius : usual) * player->space.per_unit, 1e9);
}

// From a ball, a part of the way to its partner.
static Capsule bond_capsule(const ParticlePlayer *player, AtomPair ends, const float way[3], float part, float radius) {
    Ball from = player->balls.items[ends.first];
    float other_radius = player->balls.items[ends.second].radius;
    // By default it is thinner than its balls, and so comes and goes with them.
    float max = 0.7F * (from.radius < other_radius ? from.radius : other_radius);
    from.radius = player->request->bond_radius <= 0 && max < radius ? max : radius;
    Ball to = {from.x + way[0] * part, from.y + way[1] * part, from.z + way[2] * part, from.radius};
    return capsule_between(from, to, player_color(player, ends.first));
}

static void draw_some_bonds(void *context, size_t task, int worker) {
    (void)worker;
    const ParticlePlayer *player = context;
    const PairChunk *chunk = &player->pairs.chunks.items[task];
    float radius = bond_radius(player);
    for (size_t k = 0; k < chunk->pairs.count; k++) {
        SitePair pair = chunk->pairs.items[k];
        const Site *site = &player->pairs.sorted.items[pair.site], *other = &player->pairs.sorted.items[pair.other];
        float way[3] = {other->x - site->x, other->y - site->y, other->z - site->z};
        player->capsules.items[player->capsules.count + chunk->first + k] =
            bond_capsule(player, (AtomPair){site->entry, other->entry}, way, pair.single ? 1 : 0.5F, radius);
    }
}

static bool add_near_bonds(ParticlePlayer *player, Report *report) {
    PairList *pairs = &player->pairs;
    PairQuery query = {player->balls.items, player->balls.count,
                       player->space,       player->data->sizes.bounds,
                       &player->tween.cell, reach_of,
                       is_one_capsule,      player,
                       player->pool};
    if (!pairs_find(pairs, &query, report))
        return false;
    if (pairs->crowded || pairs->total > MAX_PAIRS)
        return report_error_with_hint(report, player->data->options.file.place, "give `bonds` a smaller `cutoff`",
                                      "there are more bonds than the limit of %d %s",
                                      pairs->crowded ? MAX_PARTNERS : MAX_PAIRS,
                                      pairs->crowded ? "for one particle" : "in all");
    if (!list_reserve(&player->capsules, player->capsules.count + pairs->total, report))
        return false;
    pool_for(player->pool, pairs->tasks, draw_some_bonds, player);
    player->capsules.count += pairs->total;
    return true;
}

static bool add_listed_bonds(ParticlePlayer *player, Report *report) {
    const AtomPairs *bonds = &player->data->topology.bonds;
    const Cell *cell = &player->tween.cell;
    if (!list_reserve(&player->capsules, player->capsules.count + 2 * bonds->count, report))
        return false;
    float radius = bond_radius(player);
    for (size_t k = 0; k < bonds->count; k++) {
        AtomPair ends = bonds->items[k];
        Ball first = player->balls.items[ends.first], second = player->balls.items[ends.second];
        if (first.radius == 0 || second.radius == 0)
            continue;
        Vec3 step = vec_sub(space_position(player->space, second), space_position(player->space, first));
        Vec3 near = cell_short_step(cell, step), way = vec_scale(near, player->space.per_unit);
        if (!(vec_dot(way, way) < 1e18))
            continue;
        bool single = vec_dot(near, near) == vec_dot(step, step) && share_color(player, ends.first, ends.second);
        float there[3] = {(float)way.x, (float)way.y, (float)way.z}, back[3] = {-there[0], -there[1], -there[2]};
        player->capsules.items[player->capsules.count++] = bond_capsule(player, ends, there, single ? 1 : 0.5F, radius);
        if (!single)
            player->capsules.items[player->capsules.count++] =
                bond_capsule(player, (AtomPair){ends.second, ends.first}, back, 0.5F, radius);
    }
    return true;
}

bool player_add_bonds(ParticlePlayer *player, Report *report) {
    bool listed =
        player->data->topology.has_all_bonds && player_follows_topology(player) && player->request->bond_cutoff <= 0;
    return listed ? add_listed_bonds(player, report) : add_near_bonds(player, report);
}
