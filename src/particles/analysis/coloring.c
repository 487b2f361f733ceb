#include <stdlib.h>

#include "base/text.h"
#include "particles/analysis/look.h"
#include "particles/analysis/palette.h"
#include "particles/model/elements.h"
#include "particles/model/types.h"

enum { KEY_ENTRIES = 20, FEW_MOLECULES = 12, FEW_CHAINS = 12 };

static const Color MISSING_COLOR = {{0.25F, 0.25F, 0.25F}};

// Names are kinds. So are types, and a few ids or molecules, unless a colour map is asked for.
static bool has_categories(const Statistics *statistics, const ColumnPlan *plan, const ParticleOptions *options) {
    int index = expression_channel(&plan->color);
    if (index == NO_CHANNEL || !statistics->colors.values.count)
        return false;
    const Channel *channel = &plan->channels[index];
    if (index == plan->types.new_color || channel->origin == ORIGIN_SUBSTANCE)
        return true;
    if (channel->has_text || options->colormap.text)
        return channel->has_text;
    bool is_label = channel->content >= CONTENT_NAMES || strcmp(channel->column.key, "mol") == 0;
    return index == plan->species || (is_label && statistics->colors.values.count <= FEW_MOLECULES);
}

static const char *category_name(ColumnPlan *plan, double value, bool is_symbol, Report *report) {
    if (is_symbol && element_of(value))
        return element_of(value)->symbol;
    const Name *known = names_at(&plan->names, value);
    if (known)
        return text_decode_name(&plan->arena, known->text.at, token_length(known->text), report);

    bool is_type = plan->types.new_element != NO_CHANNEL && fabs(value - FIRST_TYPE_VALUE) < FIRST_TYPE_VALUE / 2;
    return arena_printf(&plan->arena, report, "%.15g", is_type ? value - FIRST_TYPE_VALUE : value);
}

// A value that was not listed, as there were too many, shares the colour of one that was.
static size_t find_category(const Categories *categories, double value) {
    size_t place = categories_find(categories, value), count = categories->values.count;
    return place < count && categories->values.items[place] == value ? place : (size_t)fmod(fabs(value), (double)count);
}

typedef struct {
    const char *name;
    Vec3 color;
} KeyEntry;

static int compare_entries(const void *a, const void *b) {
    const char *first = ((const KeyEntry *)a)->name, *second = ((const KeyEntry *)b)->name;
    int order = compare_naturally(first, second);
    return order ? order : strcmp(first, second);
}

// Gives what an entry of `types` says, and returns its element, if it has one.
static const Element *style_by_entry(const ParticleType *entry, bool by_element, KeyEntry *key) {
    const Element *given = entry->element.text ? element_of(element_by_symbol(token_of(entry->element.text))) : NULL;
    *key = (KeyEntry){entry->name ? entry->name : (given ? given->symbol : entry->key.text), entry->color};
    return given || !by_element ? given : element_of(element_by_symbol(token_of(entry->key.text)));
}

// Drops the entries of the atoms that tubes stand for, and returns how many are left.
static size_t keep_shown(const Coloring *coloring, const Categories *shown, KeyEntry *entries) {
    size_t kept = 0;
    for (size_t k = 0; k < coloring->categories.values.count && shown->values.count; k++) {
        double value = coloring->categories.values.items[k];
        if (shown->values.items[find_category(shown, value)] == value)
            entries[kept++] = entries[k];
    }
    return kept;
}

// Several chains have a colour each, as player_add_backbone draws them.
static bool add_chain_entries(const Statistics *statistics, Transfer transfer, Arena *arena, KeyEntry *entries,
                              size_t *count, Report *report) {
    const Topology *topology = statistics->tubes;
    const Categories *shown = &statistics->chains;
    const double *ids = topology_chains(topology);
    if (!shown->values.count || shown->values.count > FEW_CHAINS)
        return true;
    for (size_t first = 0, end = 0, number = 0; end < topology->backbone.count; end++) {
        if (topology->backbone.items[end] != NO_ROW)
            continue;
        bool alone = first == 0 && end + 1 == topology->backbone.count;
        if (!alone && shown->values.items[find_category(shown, (double)number)] == (double)number) {
            double value = ids ? ids[topology->backbone.items[first]] : NAN;
            Token id = names_text(&topology->plan.names, value);
            const char *name = token_length(id)
                                   ? arena_printf(arena, report, "chain %.*s", TOKEN_TEXT(id))
                                   : arena_printf(arena, report, "chain %g", isnan(value) ? (double)number + 1 : value);
            if (!name)
                return false;
            entries[(*count)++] = (KeyEntry){name, category_color(number, transfer)};
        }
        first = end + 1;
        number++;
    }
    return true;
}

static bool make_key(Coloring *coloring, const KeyEntry *entries, size_t count, const char *title, Arena *arena,
                     Report *report) {
    size_t listed = count < KEY_ENTRIES ? count : KEY_ENTRIES;
    Vec3 *colors = arena_allocate(arena, listed, sizeof *colors, report);
    const char **names = colors ? arena_allocate(arena, listed, sizeof *names, report) : NULL;
    for (size_t k = 0; names && k < listed; k++) {
        names[k] = entries[k].name;
        colors[k] = entries[k].color;
    }
    coloring->legend = (Legend){title, listed, colors, names, 0, 0};
    return names;
}

static bool choose_categories(Coloring *coloring, const Statistics *statistics, ColumnPlan *plan,
                              const ParticleOptions *options, bool has_elements, Report *report) {
    size_t count = coloring->categories.values.count;
    KeyEntry *entries = arena_allocate(&plan->arena, count + FEW_CHAINS, sizeof *entries, report);
    coloring->colors = entries ? arena_allocate(&plan->arena, count, sizeof *coloring->colors, report) : NULL;
    if (!coloring->colors)
        return false;
    bool typed = expression_channel(&plan->color) == plan->types.new_color;
    int channel = typed ? plan->types.color : expression_channel(&plan->color);
    bool by_element = has_elements && channel == plan->species, has_text = plan->channels[channel].has_text;
    for (size_t k = 0, others = 0; k < count; k++) {
        double value = coloring->categories.values.items[k], place = value - FIRST_ENTRY_VALUE;
        const ParticleType *entry =
            typed && place >= 0 && place < (double)options->type_count ? &options->types[(size_t)place] : NULL;
        const Element *element =
            entry ? style_by_entry(entry, by_element, &entries[k]) : (by_element ? element_of(value) : NULL);
        if (!entry && !(entries[k].name = category_name(plan, value, by_element || has_text, report)))
            return false;
        if (!entry || !entry->has_color)
            entries[k].color =
                element ? hex_color(element->color, options->transfer) : category_color(others++, options->transfer);
        coloring->colors[k] = color_of(entries[k].color);
    }
    for (int value = 0; value < SMALL_VALUES; value++)
        coloring->small_categories[value] = (uint16_t)find_category(&coloring->categories, value);
    if (statistics->tubes)
        count = keep_shown(coloring, &statistics->ball_colors, entries);
    // Numbers and elements are in order, and names as they first come, unless some look like symbols, as chain B does.
    bool has_false_symbols = options->color_by.text && has_text && element_of(coloring->categories.values.items[0]);
    if ((typed || has_false_symbols) && !by_element)
        qsort(entries, count, sizeof *entries, compare_entries);
    size_t of_balls = count;
    if (statistics->tubes && !add_chain_entries(statistics, options->transfer, &plan->arena, entries, &count, report))
        return false;
    const char *title = by_element ? "element" : plan->channels[channel].column.label;
    return make_key(coloring, entries, count, count > of_balls ? "" : title, &plan->arena, report);
}

// Reaches the extremes unless they are far from the rest, which would then all have one colour.
static ColorRange robust_range(double *values, size_t count) {
    if (!count)
        return (ColorRange){0, 1};
    values_sort(values, count);
    static const double fences[][2] = {{0.02, 0.1}, {0.25, 50}}; // a part left out at each end, and a margin
    ColorRange fence = {-INFINITY, INFINITY};
    for (size_t k = 0; k < COUNT_OF(fences); k++) {
        double low = quantile(values, count, fences[k][0]), high = quantile(values, count, 1 - fences[k][0]);
        double margin = (high - low) * fences[k][1];
        if (margin > 0)
            fence = (ColorRange){fmax(fence.low, low - margin), fmin(fence.high, high + margin)};
    }
    size_t first = 0, last = count - 1;
    while (values[first] < fence.low)
        first++;
    while (values[last] > fence.high)
        last--;
    double margin = values[first] < values[last] ? 0 : (values[first] == 0 ? 1 : fabs(values[first]) / 2);
    return (ColorRange){values[first] - margin, values[last] + margin};
}

static bool choose_map(Coloring *coloring, const Statistics *statistics, ColumnPlan *plan,
                       const ParticleOptions *options, int map, Report *report) {
    double *values = arena_allocate(&plan->arena, statistics->samples.count, sizeof *values, report);
    Vec3 *bar = values ? arena_allocate(&plan->arena, BAR_COLORS, sizeof *bar, report) : NULL;
    coloring->colors = bar ? arena_allocate(&plan->arena, MAP_COLORS, sizeof *coloring->colors, report) : NULL;
    if (!coloring->colors)
        return false;
    size_t count = 0;
    for (size_t k = 0; k < statistics->samples.count; k++)
        if (fabs(statistics->samples.items[k].color) < 1e300)
            values[count++] = statistics->samples.items[k].color;
    ColorRange range = robust_range(values, count);
    if (colormap_diverges(map) && range.low < 0 && range.high > 0)
        range = (ColorRange){fmin(range.low, -range.high), fmax(range.high, -range.low)};
    coloring->range = range;
    for (int k = 0; k < MAP_COLORS; k++)
        coloring->colors[k] = color_of(colormap_color(map, k / (MAP_COLORS - 1.0), options->transfer));
    for (int k = 0; k < BAR_COLORS; k++)
        bar[k] = colormap_color(map, k / (BAR_COLORS - 1.0), options->transfer);
    int channel = expression_channel(&plan->color);
    const char *title = channel == NO_CHANNEL ? options->color_by.text : plan->channels[channel].column.label;
    coloring->legend = (Legend){title + strspn(title, "= "), BAR_COLORS, bar, NULL, range.low, range.high};
    return true;
}

bool coloring_choose(Coloring *coloring, Statistics *statistics, ColumnPlan *plan, const ParticleOptions *options,
                     bool has_elements, Report *report) {
    bool is_by_species =
        !options->color_by.text && plan->color.given && expression_channel(&plan->color) == plan->species;
    if (!plan->color.given || (is_by_species && plan->channels[plan->species].column.guessed && !has_elements))
        return true;
    if (!has_categories(statistics, plan, options)) {
        coloring->kind = COLORS_BY_MAP;
        int map = options->colormap.text ? colormap_named(options->colormap.text) : 0;
        return choose_map(coloring, statistics, plan, options, map, report);
    }
    coloring->kind = COLORS_BY_CATEGORY;
    coloring->categories = statistics->colors;
    statistics->colors = (Categories){0};
    return choose_categories(coloring, statistics, plan, options, has_elements, report);
}

void coloring_free(Coloring *coloring) {
    free(coloring->categories.values.items);
}

static size_t category_of(const Coloring *coloring, double value) {
    return is_small(value) ? coloring->small_categories[(int)value] : find_category(&coloring->categories, value);
}

void coloring_paint(const Coloring *coloring, ColorRange range, const double *values, size_t count,
                    Color *restrict colors) {
    double scale = (MAP_COLORS - 1) / (range.high - range.low);
    for (size_t k = 0; k < count; k++) {
        if (isnan(values[k])) {
            colors[k] = MISSING_COLOR;
        } else if (coloring->kind == COLORS_BY_CATEGORY) {
            colors[k] = coloring->colors[category_of(coloring, values[k])];
        } else {
            double place = (values[k] - range.low) * scale;
            colors[k] = coloring->colors[isnan(place) ? MAP_COLORS / 2 : (int)(clamp(place, 0, MAP_COLORS - 1) + 0.5)];
        }
    }
}
