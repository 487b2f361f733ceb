// Turns a tween into balls, a block at a time so that the work stays in the processor's cache.
#include "particles/player.h"

typedef struct {
    size_t first, count;
    Vec3 positions[BLOCK_ENTRIES];
    double radii[BLOCK_ENTRIES]; // negative for those that are not selected
    double values[BLOCK_ENTRIES * MOST_CHANNELS];
} Block;

static double own_radius(const ParticlePlayer *player, const double *values) {
    const ColumnPlan *plan = &player->data->plan;
    const ParticleRequest *request = player->request;
    if (request->radius <= 0 && plan->radius != NO_CHANNEL && !isnan(values[plan->radius]))
        return values[plan->radius] * plan->radius_factor;
    double species = player->data->sizes.has_elements ? values[plan->species] : 0;
    return player->radii[species >= 1 && species <= ELEMENT_COUNT ? (int)species : 0];
}

static void fill_block(const ParticlePlayer *player, size_t first, Block *restrict block) {
    const ColumnPlan *plan = &player->data->plan;
    const Tween *tween = &player->tween;
    size_t count = run_length(first, BLOCK_ENTRIES, tween->count), stride = plan->channel_count;
    block->first = first;
    block->count = count;
    tween_positions(tween, first, count, block->positions, block->radii);
    for (size_t k = 0; k < stride; k++)
        tween_values(tween, (int)k, plan->channels[k].content < CONTENT_NAMES, first, count, block->values + k, stride);
    double scale = player->request->radius_scale > 0 ? player->request->radius_scale : 0;
    for (size_t k = 0; k < count; k++)
        block->radii[k] *= scale * own_radius(player, &block->values[k * stride]);
    for (size_t k = 0; plan->select.given && k < count; k++)
        if (!is_true(probe_value(&plan->select, &block->values[k * stride], block->positions[k], first + k,
                                 &player->moment)))
            block->radii[k] = -1;
}

static void color_block(ParticlePlayer *player, const Block *block) {
    const ColumnPlan *plan = &player->data->plan;
    int channel = probe_channel(&plan->color);
    double shown[BLOCK_ENTRIES];
    for (size_t k = 0; k < block->count; k++) {
        const double *values = &block->values[k * plan->channel_count];
        shown[k] = channel != NO_CHANNEL
                       ? values[channel]
                       : probe_value(&plan->color, values, block->positions[k], block->first + k, &player->moment);
    }
    coloring_paint(&player->data->coloring, player->color_range, shown, block->count,
                   &player->colors.items[block->first]);
}

static void make_some_balls(void *context, size_t task, int worker) {
    (void)worker;
    ParticlePlayer *player = context;
    Block block;
    size_t shown = 0, start = task * TASK_ENTRIES, end = start + run_length(start, TASK_ENTRIES, player->tween.count);
    for (size_t first = start; first < end; first += BLOCK_ENTRIES) {
        fill_block(player, first, &block);
        Ball *restrict balls = &player->balls.items[first];
        for (size_t k = 0; k < block.count; k++) {
            shown += block.radii[k] >= 0;
            balls[k] = player_ball(player, block.positions[k], block.radii[k] > 0 ? block.radii[k] : 0);
        }
        if (player->colors.count)
            color_block(player, &block);
    }
    atomic_fetch_add(&player->shown, shown);
}

bool player_make_balls(ParticlePlayer *player, Report *report) {
    const ParticleData *data = player->data;
    size_t count = player->tween.count;
    if (!list_resize(&player->balls, count, report) ||
        !list_resize(&player->colors, data->coloring.kind == COLORS_PLAIN ? 0 : count, report))
        return false;
    for (int number = 0; number <= ELEMENT_COUNT; number++)
        player->radii[number] = player->request->radius > 0 ? player->request->radius
                                                            : sizes_radius(&data->sizes, number, data->options.bonds);
    player->shown = 0;
    pool_for(player->pool, (count + TASK_ENTRIES - 1) / TASK_ENTRIES, make_some_balls, player);
    return true;
}

bool player_list_rows(ParticlePlayer *player, Report *report) {
    size_t shown = player->shown, row = 0;
    if (!list_resize(&player->row_ids, shown, report) || !list_resize(&player->row_positions, shown, report) ||
        !list_resize(&player->row_radii, shown, report))
        return false;
    Block block;
    for (size_t first = 0; first < player->tween.count; first += BLOCK_ENTRIES) {
        fill_block(player, first, &block);
        for (size_t k = 0; k < block.count; k++) {
            if (!(block.radii[k] >= 0))
                continue;
            player->row_ids.items[row] = tween_id(&player->tween, first + k);
            player->row_positions.items[row] = block.positions[k];
            player->row_radii.items[row++] = block.radii[k];
        }
    }
    return true;
}
