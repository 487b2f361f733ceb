// Follows formulas to the symbols that they use, depth first: finds circles, and passes on what each varies with.
#include "base/limit.h"
#include "timeline/track_parts.h"

// The symbols that are being linked, the latest first.
typedef struct Chain {
    const Symbol *symbol;
    const struct Chain *outer;
} Chain;

typedef struct {
    const Clock *clock;
    Report *report;
} Linker;

static bool link_track(const Linker *linker, Track *track, const Chain *chain, int depth, int *height);

static void name_chain(const Chain *chain, const Symbol *first, Buffer *out) {
    if (!chain)
        return;
    if (chain->symbol != first)
        name_chain(chain->outer, first, out);
    buffer_printf(out, "%.60s -> ", chain->symbol->name);
}

static bool report_circle(const Chain *chain, SymbolUse use, Report *report) {
    Buffer circle = {0};
    name_chain(chain, use.symbol, &circle);
    report_error_with_hint(
        report, use.place,
        use.symbol->is_object ? "an object's place depends on its position and orbit, and on its parents'" : NULL,
        "these depend on each other in a circle: %s%.60s", buffer_text(&circle), use.symbol->name);
    buffer_free(&circle);
    return false;
}

static bool report_too_deep(Place place, Report *report) {
    return report_error(report, place, "values and objects depend on each other too deeply: the limit is %d steps",
                        LIMIT_LINK_STEPS);
}

// Raises `height` to the value's.
static bool link_value(const Linker *linker, const Value *value, const Chain *chain, int depth, int *height) {
    // The timeline owns its tracks, and lends them out as constant.
    return !value->track || !value->track->uses_symbols ||
           link_track(linker, (Track *)value->track, chain, depth, height);
}

static bool link_symbol(const Linker *linker, SymbolUse use, const Chain *outer, int depth) {
    Symbol *symbol = use.symbol;
    if (symbol->state == LINK_STARTED)
        return report_circle(outer, use, linker->report);
    if (depth + symbol->height > LIMIT_LINK_STEPS)
        return report_too_deep(use.place, linker->report);
    if (symbol->state == LINK_DONE)
        return true;
    symbol->state = LINK_STARTED;
    int height = 0;
    for (size_t k = 0; k <= symbol->input_count; k++) {
        const Value *input = k < symbol->input_count ? symbol->inputs[k] : &symbol->value;
        if (!link_value(linker, input, &(Chain){symbol, outer}, depth + 1, &height))
            return false;
        symbol->varies |= value_varies(input);
    }
    if (symbol->is_object) // the name means its first copy
        symbol->varies &= VARIES_WITH_TIME;
    symbol->height = height + 1;
    symbol->state = LINK_DONE;
    return true;
}

static bool link_track(const Linker *linker, Track *track, const Chain *chain, int depth, int *height) {
    int below = 0;
    for (size_t k = 0; track->kind == TRACK_FORMULA && k < formula_symbol_count(track->formula); k++) {
        SymbolUse use = formula_symbol(track->formula, k);
        if (!link_symbol(linker, use, chain, depth + 1))
            return false;
        track->varies |= use.symbol->varies;
        below = use.symbol->height > below ? use.symbol->height : below;
    }
    for (size_t k = 0; k < part_count(track); k++) {
        if (!link_value(linker, part_of(track, k), chain, depth + 1, &below))
            return false;
        track->varies |= value_varies(part_of(track, k));
    }
    if (track->kind == TRACK_KEYS)
        keys_find_period(&track->keys, &track->info, linker->clock);
    *height = below + 1 > *height ? below + 1 : *height;
    return true;
}

bool timeline_link(Timeline *timeline, const Clock *clock, Report *report) {
    Linker linker = {clock, report};
    for (Symbol *symbol = timeline->symbols.first; symbol; symbol = symbol->next)
        if (!link_symbol(&linker, (SymbolUse){symbol, .place = symbol->place}, NULL, 0))
            return false;
    int height = 0;
    for (Track *track = timeline->first; track; track = track->next)
        if (track->uses_symbols && !link_track(&linker, track, NULL, 0, &height))
            return false;
    return true;
}
