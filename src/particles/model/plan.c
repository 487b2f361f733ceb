#include "particles/model/plan.h"

#include <stdlib.h>

#include "particles/model/elements.h"

typedef struct {
    ColumnPlan *plan;
    const Columns *columns;
    const ParticleOptions *options;
    const char *path;
    Report *report;
} Planner;

static int with_role(const Planner *planner, Role role) {
    return columns_with_role(planner->columns, role, planner->options);
}

static bool add_channel(Planner *planner, Channel channel, int *index) {
    ColumnPlan *plan = planner->plan;
    for (*index = 0; *index < (int)plan->channel_count; ++*index)
        if (strcmp(plan->channels[*index].column.label, channel.column.label) == 0)
            return true;
    if (plan->channel_count == MOST_CHANNELS)
        return report_error(planner->report, planner->options->file.place,
                            "more columns are in use than the limit of %d", MOST_CHANNELS);
    plan->channels[plan->channel_count++] = channel;
    return true;
}

static bool keep_column(Planner *planner, int column, int *index) {
    *index = NO_CHANNEL;
    if (column == NO_COLUMN)
        return true;
    Channel channel = {.column = planner->columns->items[column]};
    if (column == with_role(planner, ROLE_ELEMENT))
        channel.content = CONTENT_ELEMENTS;
    else if (column == with_role(planner, ROLE_TYPE) || column == with_role(planner, ROLE_ID) ||
             channel.column.holds_names)
        channel.content = CONTENT_NAMES;
    return add_channel(planner, channel, index);
}

static bool keep_speed(Planner *planner, int *index) {
    ColumnPlan *plan = planner->plan;
    plan->derives_speed = with_role(planner, ROLE_VX) == NO_COLUMN || with_role(planner, ROLE_VY) == NO_COLUMN;
    bool added = add_channel(planner, (Channel){{"speed", "speed", false}, CONTENT_NUMBERS, false}, &plan->speed);
    *index = plan->speed;
    return added;
}

// Where no column has one of these names, that of its role serves.
static const struct {
    const char *name;
    Role role;
} ROLE_NAMES[] = {{"element", ROLE_ELEMENT}, {"element", ROLE_TYPE}, {"type", ROLE_TYPE},
                  {"type", ROLE_ELEMENT},    {"id", ROLE_ID},        {"radius", ROLE_RADIUS},
                  {"vx", ROLE_VX},           {"vy", ROLE_VY},        {"vz", ROLE_VZ}};

static int column_for(const Planner *planner, const char *name) {
    int column = columns_named(planner->columns, name);
    for (size_t k = 0; k < COUNT_OF(ROLE_NAMES) && column == NO_COLUMN; k++)
        if (token_is(token_of(name), ROLE_NAMES[k].name))
            column = with_role(planner, ROLE_NAMES[k].role);
    return column;
}

// Adds a term where the name is that of something that each particle has.
static bool add_particle_term(Planner *planner, Probe *probe, const char *name) {
    Term term = {.name = name};
    int column = column_for(planner, name);
    if (name[0] >= 'x' && name[0] <= 'z' && !name[1]) {
        term.kind = TERM_X + (name[0] - 'x');
    } else if (column != NO_COLUMN) {
        if (!keep_column(planner, column, &term.channel))
            return false;
    } else if (token_is(token_of(name), "speed")) {
        if (!keep_speed(planner, &term.channel))
            return false;
    } else if (token_is(token_of(name), "id")) {
        term.kind = TERM_ROW;
    } else {
        return true;
    }
    probe->terms[probe->term_count++] = term;
    return true;
}

typedef LIST(const char *) Words;

static bool add_word(Planner *planner, Words *words, Token word) {
    const char *copy = arena_text(&planner->plan->arena, word.at, token_length(word), planner->report);
    return copy && list_push(words, copy, planner->report);
}

// All that a formula may name. Any word of its own that starts with a capital may be a value, as in `element != H`.
static bool list_words(Planner *planner, const char *text, Words *words) {
    static const char *const always[] = {"x", "y", "z", "speed", "id"};
    bool listed = true;
    for (size_t k = 0; listed && k < COUNT_OF(always); k++)
        listed = list_push(words, always[k], planner->report);
    for (size_t k = 0; listed && k < COUNT_OF(ROLE_NAMES); k++)
        listed = column_for(planner, ROLE_NAMES[k].name) == NO_COLUMN ||
                 list_push(words, ROLE_NAMES[k].name, planner->report);
    for (const Column *column = planner->columns->items;
         listed && column < planner->columns->items + planner->columns->count; column++)
        listed = add_word(planner, words, token_of(column->key)) && add_word(planner, words, token_of(column->label));
    for (Token word = {text, text}; listed && *word.at; word.at = word.end += word.end == word.at) {
        while (is_letter(*word.end) || is_digit(*word.end) || *word.end == '_')
            word.end++;
        listed = lower_case(*word.at) == *word.at || add_word(planner, words, word);
    }
    return listed;
}

static bool add_formula_term(Planner *planner, Probe *probe, const char *name, Place place) {
    size_t count = probe->term_count;
    if (count == MOST_TERMS)
        return report_error(planner->report, place, "this formula has more names than the limit of %d", MOST_TERMS);
    if (!add_particle_term(planner, probe, name))
        return false;
    if (probe->term_count > count)
        return true;
    const Name *value = names_add(&planner->plan->names, token_of(name), planner->report);
    if (value)
        probe->terms[probe->term_count++] = (Term){.kind = TERM_CONSTANT, .constant = value->value, .name = name};
    return value;
}

// Once to learn which of the words it uses, and again with those alone.
static bool compile(Planner *planner, Probe *probe, const char *text, Place place) {
    Arena *arena = &planner->plan->arena;
    Words words = {0};
    bool compiled = list_words(planner, text, &words);
    FormulaScope scope = {.last = true, .data = true, .columns = words.items, .column_count = words.count};
    const Formula *trial = compiled ? formula_compile(arena, text, place, scope, planner->report) : NULL;
    compiled = trial;
    for (size_t k = 0; compiled && k < words.count; k++)
        compiled = !formula_uses_column(trial, k) || add_formula_term(planner, probe, words.items[k], place);
    for (size_t k = 0; k < probe->term_count; k++)
        words.items[k] = probe->terms[k].name;
    scope.column_count = probe->term_count;
    probe->formula = compiled ? formula_compile(arena, text, place, scope, planner->report) : NULL;
    free(words.items);
    for (Variable variable = 0; probe->formula && variable < VARIABLE_COUNT; variable++)
        probe->uses_time |= formula_uses_variable(probe->formula, variable);
    return probe->formula;
}

static bool make_probe(Planner *planner, Probe *probe, ParticleKey key, bool is_formula) {
    probe->given = key.text;
    if (!key.text)
        return true;
    if (key.text[0] == '=') {
        key.place.column += key.place.column > 0;
        return compile(planner, probe, key.text + 1, key.place);
    }
    if (is_formula)
        return compile(planner, probe, key.text, key.place);
    return add_particle_term(planner, probe, key.text) &&
           (probe->term_count || columns_report_unknown(planner->columns, key, planner->path, planner->report));
}

bool column_plan_make(ColumnPlan *plan, const Columns *columns, const ParticleOptions *options, const char *path,
                      Report *report) {
    Planner planner = {plan, columns, options, path, report};
    plan->made = true;
    plan->speed = NO_CHANNEL;
    int element = with_role(&planner, ROLE_ELEMENT), radius = with_role(&planner, ROLE_RADIUS);
    int diameter = with_role(&planner, ROLE_DIAMETER);
    plan->radius_factor = radius == NO_COLUMN ? 0.5 : 1;
    if (!keep_column(&planner, element == NO_COLUMN ? with_role(&planner, ROLE_TYPE) : element, &plan->species) ||
        !keep_column(&planner, radius == NO_COLUMN ? diameter : radius, &plan->radius))
        return false;
    if (plan->radius != NO_CHANNEL)
        plan->channels[plan->radius].content = CONTENT_NUMBERS;
    if (!options->color_by.text && plan->species != NO_CHANNEL)
        plan->color = (Probe){.given = true, .term_count = 1, .terms = {{.channel = plan->species}}};
    bool colored = plan->color.given || make_probe(&planner, &plan->color, options->color_by, false);
    return make_probe(&planner, &plan->select, options->select, true) && colored;
}

void column_plan_free(ColumnPlan *plan) {
    arena_free(&plan->arena);
    names_free(&plan->names);
}

static bool check_names(const ColumnPlan *plan, const Probe *probe, Place place, Report *report) {
    for (const Term *term = probe->terms; term < probe->terms + probe->term_count; term++)
        if (term->kind == TERM_CONSTANT && !element_of(term->constant) &&
            !names_find(&plan->names, token_of(term->name))->in_data)
            return report_error(report, place, "'%s' is not a column, nor a value in the columns that are in use",
                                term->name);
    return true;
}

bool column_plan_check_names(const ColumnPlan *plan, const ParticleOptions *options, Report *report) {
    return check_names(plan, &plan->color, options->color_by.place, report) &&
           check_names(plan, &plan->select, options->select.place, report);
}

static double term_value(const Term *term, const double *const *channels, size_t index, Vec3 position, size_t row) {
    switch (term->kind) {
    case TERM_CHANNEL:
        return channels[term->channel][index];
    case TERM_X:
        return position.x;
    case TERM_Y:
        return position.y;
    case TERM_Z:
        return position.z;
    case TERM_ROW:
        return (double)row;
    default:
        return term->constant;
    }
}

double probe_value(const Probe *probe, const double *const *channels, size_t index, Vec3 position, size_t row,
                   const Moment *moment) {
    if (!probe->formula)
        return term_value(&probe->terms[0], channels, index, position, row);
    double values[MOST_TERMS];
    for (size_t k = 0; k < probe->term_count; k++)
        values[k] = term_value(&probe->terms[k], channels, index, position, row);
    return formula_evaluate(probe->formula, moment, values);
}

int probe_channel(const Probe *probe) {
    return probe->given && !probe->formula && probe->terms[0].kind == TERM_CHANNEL ? probe->terms[0].channel
                                                                                   : NO_CHANNEL;
}
