#include "particles/playback/player.h"

#include <stdlib.h>

#include "timeline/symbol.h"

static const double EDGE_THICKNESS = 0.0016; // of the cell's diagonal

// Shared by all players, since one may get the memory that another has freed.
static atomic_uint_fast64_t revisions;

ParticlePlayer *particle_player_create(const ParticleData *data, Pool *pool, Report *report) {
    ParticlePlayer *player = allocate(1, sizeof *player, report);
    if (!player)
        return NULL;
    player->data = data;
    player->pool = pool;
    player->space = space_around(data->sizes.bounds);
    cache_start(&player->cache, data, pool);
    return player;
}

void particle_player_destroy(ParticlePlayer *player) {
    if (!player)
        return;
    free(player->balls.items);
    free(player->colors.items);
    free(player->capsules.items);
    free(player->heads.items);
    free(player->row_ids.items);
    free(player->row_positions.items);
    free(player->row_radii.items);
    free((void *)player->row_elements.items);
    free(player->in_tube.items);
    free(player->tube_points.items);
    pairs_free(&player->pairs);
    cache_free(&player->cache);
    tween_free(&player->tween);
    tween_free(&player->trail_tween);
    buffer_free(&player->key);
    buffer_free(&player->posed_key);
    free(player);
}

// A flat simulation's cell is drawn as its outline in that plane.
static bool add_cell_edges(ParticlePlayer *player, Report *report) {
    const Sizes *sizes = &player->data->sizes;
    Affine frame = player->tween.cell.frame;
    if (sizes->flat) {
        frame.origin.z = bounds_middle(sizes->bounds).z;
        frame.z = vec3(0, 0, 0);
    }
    double size = sqrt(vec_dot(frame.x, frame.x) + vec_dot(frame.y, frame.y) + vec_dot(frame.z, frame.z));
    double radius = EDGE_THICKNESS * (bounds_empty(sizes->cells) ? player->space.unit : size);
    Ball corners[8];
    int count = sizes->flat ? 4 : 8;
    for (int k = 0; k < count; k++)
        corners[k] = space_ball(player->space, affine_point(&frame, vec3(k & 1, k >> 1 & 1, k >> 2)), radius);
    for (int k = 0; k < count; k++)
        for (int axis = 1; axis < count; axis *= 2)
            if (!(k & axis) && corners[k].radius > 0 && corners[k | axis].radius > 0 &&
                !list_push(&player->capsules,
                           capsule_between(corners[k], corners[k | axis], color_of(player->request->ink)), report))
                return false;
    return true;
}

static void note_formula_variables(Buffer *key, const Expression *expression, const Moment *moment) {
    for (Variable variable = 0; expression->formula && variable < VARIABLE_COUNT; variable++)
        if (formula_uses_variable(expression->formula, variable))
            buffer_append(key, &moment->variables[variable], sizeof(double));
    for (size_t k = 0; expression->formula && k < formula_symbol_count(expression->formula); k++) {
        SymbolUse use = formula_symbol(expression->formula, k);
        buffer_append(key, &(double){symbol_value(use.symbol, use.component, moment)}, sizeof(double));
    }
}

// Writes down all that the content depends on, and nothing else.
static void make_key(ParticlePlayer *player, const ParticleRequest *request, double snapshot) {
    const ParticleData *data = player->data;
    bool has_capsules = data->options.bonds || data->options.backbone || request->trail.count;
    double numbers[] = {snapshot,
                        request->radius,
                        request->radius_scale,
                        request->bond_cutoff,
                        request->bond_radius,
                        player->color_range.low,
                        player->color_range.high,
                        request->with_rows,
                        request->trail.even,
                        request->min_radius.base,
                        request->min_radius.slope.x,
                        request->min_radius.slope.y,
                        request->min_radius.slope.z,
                        (double)request->trail.count,
                        request->trail.radius,
                        request->trail.color != NULL};
    Vec3 none = {0, 0, 0}, colors[] = {has_capsules ? request->color : none, data->options.box ? request->ink : none,
                                       request->trail.color ? *request->trail.color : none};
    Buffer *key = &player->key;
    buffer_clear(key);
    buffer_append(key, numbers, sizeof numbers);
    buffer_append(key, colors, sizeof colors);
    for (size_t k = 0; k < request->trail.count; k++)
        buffer_append(key, (double[]){tween_settle(data, request->trail.snapshots[k]), trail_is_cut(request, k)},
                      2 * sizeof(double));
    note_formula_variables(key, &data->plan.color, &request->moment);
    note_formula_variables(key, &data->plan.select, &request->moment);
}

// How many snapshots the trails reach over.
static size_t trail_span(const ParticleData *data, const ParticleRequest *request, double snapshot) {
    double low = snapshot, high = snapshot;
    for (size_t k = 0; k < request->trail.count; k++) {
        low = fmin(low, tween_settle(data, request->trail.snapshots[k]));
        high = fmax(high, tween_settle(data, request->trail.snapshots[k]));
    }
    return request->trail.count ? (size_t)(high - low) + 2 : 0;
}

static bool make_content(ParticlePlayer *player, double snapshot, Report *report) {
    const ParticleData *data = player->data;
    const ParticleRequest *request = player->request;
    const Tween *tween = &player->tween;
    if (!cache_reserve(&player->cache, trail_span(data, request, snapshot), report) ||
        !tween_prepare(&player->tween, &player->cache, snapshot, true, report))
        return false;
    player->moment = request->moment;
    player->moment.variables[VARIABLE_LAST] = (double)(data->snapshots - 1);
    moment_set_data(&player->moment, (double)tween->index + tween->part, tween->timestep, tween->time);
    player->capsules.count = 0;
    bool draws_cell = data->options.box && tween->cell.given && !data->guessed_cell.given;
    return player_make_balls(player, report) && (!request->with_rows || player_list_rows(player, report)) &&
           (!draws_cell || add_cell_edges(player, report)) &&
           (!data->options.bonds || player_add_bonds(player, report)) &&
           (!data->options.backbone || player_add_backbone(player, report)) &&
           (request->trail.count < 2 || player_add_trails(player, report));
}

static void describe_pose(ParticlePlayer *player) {
    const Coloring *coloring = &player->data->coloring;
    double unit = player->space.unit;
    bool with_rows = player->request->with_rows;
    bool is_all_tube = player->in_tube.count && !player->shown && !player->data->options.color_by.text;
    player->legend = coloring->legend;
    player->legend.low = player->color_range.low;
    player->legend.high = player->color_range.high;
    player->pose = (ParticlePose){
        .particle_set = {.to_world = {{unit, 0, 0}, {0, unit, 0}, {0, 0, unit}, player->space.origin},
                         .ball_count = player->balls.count,
                         .capsule_count = player->capsules.count,
                         .balls = player->balls.items,
                         .colors = player->colors.count ? (const float(*)[3])player->colors.items : NULL,
                         .capsules = player->capsules.items,
                         .revision = atomic_fetch_add(&revisions, 1) + 1},
        .legend = coloring->kind == COLORS_PLAIN || is_all_tube ? NULL : &player->legend,
        .timestep = player->moment.variables[VARIABLE_TIMESTEP],
        .time = player->moment.variables[VARIABLE_TIME],
        .values = player->tween.values,
        .count = player->shown,
        .ids = with_rows ? player->row_ids.items : NULL,
        .positions = with_rows ? player->row_positions.items : NULL,
        .radii = with_rows ? player->row_radii.items : NULL,
        .elements = with_rows ? player->row_elements.items : NULL,
    };
}

bool particle_player_pose(ParticlePlayer *player, const ParticleRequest *request, ParticlePose *pose, Report *report) {
    double snapshot = tween_settle(player->data, request->snapshot);
    player->color_range = request->has_color_range ? (ColorRange){request->color_range[0], request->color_range[1]}
                                                   : player->data->coloring.range;
    make_key(player, request, snapshot);
    Buffer key = player->key, *posed = &player->posed_key;
    if (key.failed)
        return report_out_of_memory(report);
    if (key.length != posed->length || memcmp(key.data, posed->data, key.length) != 0) {
        buffer_clear(posed);
        player->request = request;
        if (!make_content(player, snapshot, report))
            return false;
        describe_pose(player);
        player->key = *posed;
        *posed = key;
    }
    *pose = player->pose;
    return true;
}
