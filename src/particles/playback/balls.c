// Turns a tween into balls, a block at a time so that the work stays in the processor's cache.
#include "particles/playback/player.h"

typedef struct {
    size_t first, count;
    Vec3 positions[BLOCK_ENTRIES];
    double radii[BLOCK_ENTRIES]; // or one of the two below
    const double *values[MAX_CHANNELS];
    double room[MAX_CHANNELS][BLOCK_ENTRIES];
} BallBlock;

enum { NOT_SELECTED = -1, IN_TUBE = -2 };

static void evaluate(const ParticlePlayer *player, const Expression *expression, const BallBlock *block,
                     double *results) {
    for (size_t k = 0; k < block->count; k++)
        results[k] =
            expression_value(expression, block->values, k, block->positions[k], block->first + k, &player->moment);
}

static void apply_radii(const ParticlePlayer *player, BallBlock *block) {
    const ColumnPlan *plan = &player->data->plan;
    const double *own = player->request->radius <= 0 && plan->radius != NO_CHANNEL ? block->values[plan->radius] : NULL;
    const double *species = player->data->sizes.has_elements ? block->values[plan->species] : NULL;
    double scale = fmax(player->request->radius_scale, 0), factor = plan->radius_factor;
    const double *by_type = plan->types.new_radius != NO_CHANNEL ? block->values[plan->types.new_radius] : NULL;
    const ParticleRequest *request = player->request;
    bool has_min = request->min_radius.base != 0 || vec_dot(request->min_radius.slope, request->min_radius.slope) > 0;
    double *restrict radii = block->radii;
    for (size_t k = 0, count = block->count; k < count; k++) {
        int element = species && species[k] >= 1 && species[k] <= ELEMENT_COUNT ? (int)species[k] : 0;
        double radius = own && !isnan(own[k]) ? own[k] * factor : player->radii[element];
        radius = scale * (by_type && !isnan(by_type[k]) ? by_type[k] : radius);
        double min = has_min ? request->min_radius.base + vec_dot(request->min_radius.slope, block->positions[k]) : 0;
        radii[k] *= radius < min ? min : radius;
    }
}

static void fill_block(const ParticlePlayer *player, size_t first, BallBlock *block) {
    const ColumnPlan *plan = &player->data->plan;
    const Tween *tween = &player->tween;
    block->first = first;
    block->count = run_length(first, BLOCK_ENTRIES, tween->count);
    tween_positions(tween, first, block->count, block->positions, block->radii);
    for (int k = 0; k < (int)plan->channel_count; k++)
        block->values[k] =
            tween_values(tween, k, plan->channels[k].content < CONTENT_NAMES, first, block->count, block->room[k]);
    apply_radii(player, block);
    if (plan->select.given) {
        double selected[BLOCK_ENTRIES];
        evaluate(player, &plan->select, block, selected);
        for (size_t k = 0; k < block->count; k++)
            block->radii[k] = is_true(selected[k]) ? block->radii[k] : NOT_SELECTED;
    }
    for (size_t k = 0; player->in_tube.count && k < block->count; k++)
        if (block->radii[k] >= 0 && player->data->topology.substances[first + k] & SUBSTANCE_POLYMER)
            block->radii[k] = IN_TUBE;
}

static void color_block(ParticlePlayer *player, const BallBlock *block) {
    const Expression *expression = &player->data->plan.color;
    int channel = expression_channel(expression);
    double results[BLOCK_ENTRIES];
    if (channel == NO_CHANNEL)
        evaluate(player, expression, block, results);
    coloring_paint(&player->data->coloring, player->color_range,
                   channel == NO_CHANNEL ? results : block->values[channel], block->count,
                   &player->colors.items[block->first]);
}

static void make_some_balls(void *context, size_t task, int worker) {
    (void)worker;
    ParticlePlayer *player = context;
    Space space = player->space;
    BallBlock block;
    size_t shown = 0, start = task * TASK_ENTRIES, end = start + run_length(start, TASK_ENTRIES, player->tween.count);
    for (size_t first = start; first < end; first += BLOCK_ENTRIES) {
        fill_block(player, first, &block);
        Ball *restrict balls = &player->balls.items[first];
        for (size_t k = 0; k < block.count; k++) {
            shown += block.radii[k] >= 0;
            balls[k] = space_ball(space, block.positions[k], block.radii[k] > 0 ? block.radii[k] : 0);
        }
        for (size_t k = 0; player->in_tube.count && k < block.count; k++)
            player->in_tube.items[first + k] = block.radii[k] == IN_TUBE;
        if (player->colors.count && !player->keeps_colors)
            color_block(player, &block);
    }
    atomic_fetch_add(&player->shown, shown);
}

// Colours by kind are those of the nearer snapshot, so they last for many frames. 0 where they do not.
static size_t color_period(const ParticlePlayer *player) {
    const ParticleData *data = player->data;
    const Tween *tween = &player->tween;
    if (data->coloring.kind != COLORS_BY_CATEGORY ||
        data->plan.channels[expression_channel(&data->plan.color)].content < CONTENT_NAMES)
        return 0;
    return 1 + 3 * tween->index + (tween->part > 0) + (tween->part >= 0.5);
}

bool player_make_balls(ParticlePlayer *player, Report *report) {
    const ParticleData *data = player->data;
    size_t count = player->tween.count;
    bool has_tube = data->options.backbone && data->topology.backbone.count && player_follows_topology(player);
    if (!list_resize(&player->balls, count, report) || !list_resize(&player->in_tube, has_tube ? count : 0, report) ||
        !list_resize(&player->colors, data->coloring.kind == COLORS_PLAIN ? 0 : count, report))
        return false;
    for (int number = 0; number <= ELEMENT_COUNT; number++)
        player->radii[number] = player->request->radius > 0 ? player->request->radius
                                                            : sizes_radius(&data->sizes, number, data->options.bonds);
    size_t period = color_period(player);
    player->keeps_colors = period && period == player->color_period;
    player->color_period = period;
    player->shown = 0;
    pool_for(player->pool, (count + TASK_ENTRIES - 1) / TASK_ENTRIES, make_some_balls, player);
    return true;
}

bool player_list_rows(ParticlePlayer *player, Report *report) {
    size_t shown = player->shown, row = 0;
    if (!list_resize(&player->row_ids, shown, report) || !list_resize(&player->row_positions, shown, report) ||
        !list_resize(&player->row_radii, shown, report) || !list_resize(&player->row_elements, shown, report))
        return false;
    BallBlock block;
    for (size_t first = 0; first < player->tween.count; first += BLOCK_ENTRIES) {
        fill_block(player, first, &block);
        for (size_t k = 0; k < block.count; k++) {
            if (!(block.radii[k] >= 0))
                continue;
            player->row_ids.items[row] = tween_id(&player->tween, first + k);
            player->row_positions.items[row] = block.positions[k];
            const Element *element =
                player->data->sizes.has_elements ? element_of(block.values[player->data->plan.species][k]) : NULL;
            player->row_elements.items[row] = element ? element->symbol : NULL;
            player->row_radii.items[row++] = block.radii[k];
        }
    }
    return true;
}
