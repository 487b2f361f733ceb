#include "particles/model/types.h"

#include "particles/model/elements.h"

// What the rules have given one particle so far.
typedef struct {
    int element;
    double color, radius;
} Typed;

const TypeRule *type_rules_make(ColumnPlan *plan, const ParticleOptions *options, Report *report) {
    TypeRule *rules = arena_allocate(&plan->arena, options->type_count, sizeof *rules, report);
    for (size_t k = 0; rules && k < options->type_count; k++) {
        const ParticleType *entry = &options->types[k];
        Token key = token_of(entry->key.text), symbol = token_of(entry->element.text ? entry->element.text : "");
        TypeRule rule = {entry, .element = entry->element.text ? element_by_symbol(symbol) : KEEPS_ELEMENT};
        if (!rule.element && !token_is(symbol, "none")) {
            report_error_with_hint(report, entry->element.place,
                                   "give a symbol such as O, or a mapping such as {name: oxygen}",
                                   "there is no element '%.*s'", TOKEN_TEXT(symbol));
            return NULL;
        }
        rule.is_number = token_number(key, &rule.key);
        const Name *name = rule.is_number ? NULL : names_add(&plan->names, key, report);
        if (!rule.is_number && !name)
            return NULL;
        rule.key = name ? name->value : rule.key;
        rule.key_element = name && !element_by_symbol(key) ? name->value : (name ? name->element : rule.key);
        rules[k] = rule;
    }
    return rules;
}

static double value_at(const Snapshot *snapshot, int channel, size_t row) {
    return channel == NO_CHANNEL ? NAN : snapshot->channels[channel].items[row];
}

// A symbol stands for its atomic number, so H must not match the type 1, nor 1 the name H.
static void take_matches(const TypeRule *rules, size_t count, const Channel *channel, double value, Typed *typed,
                         bool *matched) {
    for (size_t k = 0; k < count; k++) {
        const TypeRule *rule = &rules[k];
        if (value != (channel->content == CONTENT_ELEMENTS ? rule->key_element : rule->key) ||
            (element_of(value) &&
             (rule->is_number ? channel->has_text && strcmp(channel->column.key, "type") != 0 : !channel->has_text)))
            continue;
        if (matched)
            matched[k] = true;
        if (typed->element == KEEPS_ELEMENT)
            typed->element = rule->element;
        if (isnan(typed->color) && (rule->entry->has_color || rule->entry->name))
            typed->color = FIRST_ENTRY_VALUE + (double)k;
        if (isnan(typed->radius) && rule->entry->radius > 0)
            typed->radius = rule->entry->radius;
    }
}

void type_rules_apply(const TypeRule *rules, size_t count, const ColumnPlan *plan, Snapshot *snapshot, bool *matched) {
    const TypeChannels *types = &plan->types;
    // The most particular comes first. Ids that are numbers count only where nothing else could be meant.
    bool by_id = types->id != NO_CHANNEL &&
                 (plan->channels[types->id].has_text || (types->type == NO_CHANNEL && types->element == NO_CHANNEL));
    int channels[] = {types->name, by_id ? types->id : NO_CHANNEL, types->type, types->element};
    bool has_symbols =
        types->element != NO_CHANNEL &&
        (plan->channels[types->element].has_text || strcmp(plan->channels[types->element].column.key, "species") != 0);
    for (size_t row = 0; row < snapshot->count; row++) {
        Typed typed = {KEEPS_ELEMENT, NAN, NAN};
        for (size_t k = 0; k < COUNT_OF(channels); k++)
            if (channels[k] != NO_CHANNEL)
                take_matches(rules, count, &plan->channels[channels[k]], value_at(snapshot, channels[k], row), &typed,
                             matched);
        if (types->new_element != NO_CHANNEL) {
            double old = has_symbols ? value_at(snapshot, types->element, row) : NAN;
            double element = typed.element == KEEPS_ELEMENT ? old : (typed.element ? (double)typed.element : NAN);
            snapshot->channels[types->new_element].items[row] = element;
            take_matches(rules, count, &plan->channels[types->new_element], element, &typed, matched);
        }
        if (types->new_radius != NO_CHANNEL)
            snapshot->channels[types->new_radius].items[row] = typed.radius;
        if (types->new_color == NO_CHANNEL)
            continue;
        double color = isnan(typed.color) ? value_at(snapshot, types->color, row) : typed.color;
        if (isnan(color) && types->color == types->new_element) {
            color = value_at(snapshot, types->type == NO_CHANNEL ? types->element : types->type, row);
            color += color < FIRST_TYPE_VALUE ? FIRST_TYPE_VALUE : 0;
        }
        snapshot->channels[types->new_color].items[row] = color;
    }
}
