#include "particles/model/plan.h"

#include <stdio.h>
#include <stdlib.h>

#include "particles/model/elements.h"
#include "timeline/symbol.h"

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
        if (plan->channels[*index].origin == channel.origin &&
            strcmp(plan->channels[*index].column.label, channel.column.label) == 0)
            return true;
    if (plan->channel_count == MAX_CHANNELS)
        return report_error(planner->report, planner->options->file.place,
                            "more columns are in use than the limit of %d", MAX_CHANNELS);
    plan->channels[plan->channel_count++] = channel;
    return true;
}

static bool keep_column(Planner *planner, int column, int *index) {
    *index = NO_CHANNEL;
    if (column == NO_COLUMN)
        return true;
    Channel channel = {.column = planner->columns->items[column]};
    channel.origin = channel.column.in_topology ? ORIGIN_TOPOLOGY : ORIGIN_FILE;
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
    bool added =
        add_channel(planner, (Channel){.column = {"speed", .key = "speed"}, .content = CONTENT_NUMBERS}, &plan->speed);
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

static Substance substance_named(const char *name) {
    if (strcmp(name, "solvent") == 0)
        return SUBSTANCE_SOLVENT;
    if (strcmp(name, "nucleic") == 0)
        return SUBSTANCE_NUCLEIC;
    return strcmp(name, "protein") == 0 ? SUBSTANCE_PROTEIN : SUBSTANCE_OTHER;
}

static Channel derived_channel(const char *name, Content content, ChannelOrigin origin) {
    Channel channel = {.content = content, .origin = origin};
    snprintf(channel.column.label, sizeof channel.column.label, "%s", name);
    snprintf(channel.column.key, sizeof channel.column.key, "%s", name);
    return channel;
}

// Adds a term where the name is that of something that each particle has.
static bool add_particle_term(Planner *planner, Expression *expression, const char *name) {
    Term term = {.name = name};
    int column = column_for(planner, name);
    if (name[0] >= 'x' && name[0] <= 'z' && !name[1]) {
        term.kind = TERM_X + (name[0] - 'x');
    } else if (planner->plan->types.new_element != NO_CHANNEL && token_is(token_of(name), "element")) {
        term.channel = planner->plan->types.new_element;
    } else if (column != NO_COLUMN) {
        if (!keep_column(planner, column, &term.channel))
            return false;
    } else if (token_is(token_of(name), "speed")) {
        if (!keep_speed(planner, &term.channel))
            return false;
    } else if (token_is(token_of(name), "id")) {
        term.kind = TERM_ROW;
    } else if (substance_named(name)) {
        Channel channel = derived_channel(name, CONTENT_NAMES, ORIGIN_SUBSTANCE);
        channel.substance = substance_named(name);
        if (!add_channel(planner, channel, &term.channel))
            return false;
    } else {
        return true;
    }
    expression->terms[expression->term_count++] = term;
    return true;
}

typedef LIST(const char *) Words;

static bool add_word(Planner *planner, Words *words, Token word) {
    const char *copy = arena_text(&planner->plan->arena, word.at, token_length(word), planner->report);
    return copy && list_push(words, copy, planner->report);
}

// All that a formula may name. Any word of its own that starts with a capital may be a value, as in `element != H`.
static bool list_words(Planner *planner, const char *text, Words *words) {
    static const char *const always[] = {"x", "y", "z", "speed", "id", "protein", "nucleic", "solvent"};
    bool listed = true;
    for (size_t k = 0; listed && k < COUNT_OF(always); k++)
        listed = list_push(words, always[k], planner->report);
    for (size_t k = 0; listed && k < COUNT_OF(ROLE_NAMES); k++)
        listed = column_for(planner, ROLE_NAMES[k].name) == NO_COLUMN ||
                 list_push(words, ROLE_NAMES[k].name, planner->report);
    for (const Column *column = planner->columns->items;
         listed && column < planner->columns->items + planner->columns->count; column++)
        listed = add_word(planner, words, token_of(column->key)) && add_word(planner, words, token_of(column->label));
    for (Token word = {text, text}; listed && *word.at; word.at = word.end) {
        while (is_letter(*word.end) || is_digit(*word.end) || *word.end == '_')
            word.end++;
        const Symbols *symbols = planner->options->symbols;
        bool is_symbol = *word.end == '.' || (symbols && symbols_find(symbols, word.at, token_length(word), false));
        listed = text_lower(*word.at) == *word.at || is_symbol || add_word(planner, words, word);
        word.end += word.end == word.at; // past a character that is in no word
    }
    return listed;
}

static bool add_formula_term(Planner *planner, Expression *expression, const char *name, Place place) {
    size_t count = expression->term_count;
    if (count == MAX_TERMS)
        return report_error(planner->report, place, "this formula has more names than the limit of %d", MAX_TERMS);
    if (!add_particle_term(planner, expression, name))
        return false;
    if (expression->term_count > count)
        return true;
    const Name *value = names_add(&planner->plan->names, token_of(name), planner->report);
    if (value)
        expression->terms[expression->term_count++] =
            (Term){.kind = TERM_CONSTANT, .constant = value->value, .name = name};
    return value;
}

// Once to learn which of the words it uses, and again with those alone.
static bool compile(Planner *planner, Expression *expression, const char *text, Place place) {
    Arena *arena = &planner->plan->arena;
    Words words = {0};
    bool compiled = list_words(planner, text, &words);
    FormulaScope scope = {.last = true,
                          .data = true,
                          .symbols = planner->options->symbols,
                          .columns = words.items,
                          .column_count = words.count};
    const Formula *trial = compiled ? formula_compile(arena, text, place, scope, planner->report) : NULL;
    compiled = trial;
    for (size_t k = 0; compiled && k < words.count; k++)
        compiled = !formula_uses_column(trial, k) || add_formula_term(planner, expression, words.items[k], place);
    for (size_t k = 0; k < expression->term_count; k++)
        words.items[k] = expression->terms[k].name;
    scope.column_count = expression->term_count;
    expression->formula = compiled ? formula_compile(arena, text, place, scope, planner->report) : NULL;
    free(words.items);
    for (Variable variable = 0; expression->formula && variable < VARIABLE_COUNT; variable++)
        expression->uses_time |= formula_uses_variable(expression->formula, variable);
    expression->uses_time |= expression->formula && formula_symbol_count(expression->formula);
    return expression->formula;
}

static bool make_expression(Planner *planner, Expression *expression, ParticleKey key, bool is_formula) {
    expression->given = key.text;
    if (!key.text)
        return true;
    if (key.text[0] == '=') {
        key.place.column += key.place.column > 0;
        return compile(planner, expression, key.text + 1, key.place);
    }
    if (is_formula)
        return compile(planner, expression, key.text, key.place);
    return add_particle_term(planner, expression, key.text) &&
           (expression->term_count || columns_report_unknown(planner->columns, key, planner->path, planner->report));
}

// Those that entries are matched with, and the new elements and radii.
static bool plan_types(Planner *planner) {
    ColumnPlan *plan = planner->plan;
    TypeChannels *types = &plan->types;
    const ParticleOptions *options = planner->options;
    bool gives_elements = false, gives_radii = false;
    for (size_t k = 0; k < options->type_count; k++) {
        gives_elements |= options->types[k].element.text != NULL;
        gives_radii |= options->types[k].radius > 0;
    }
    Channel elements = derived_channel("element", CONTENT_ELEMENTS, ORIGIN_TYPES);
    elements.has_text = true;
    return keep_column(planner, with_role(planner, ROLE_TYPE), &types->type) &&
           keep_column(planner, with_role(planner, ROLE_ELEMENT), &types->element) &&
           keep_column(planner, columns_with_key(planner->columns, "name"), &types->name) &&
           keep_column(planner, with_role(planner, ROLE_ID), &types->id) &&
           (!gives_elements || add_channel(planner, elements, &types->new_element)) &&
           (!gives_radii ||
            add_channel(planner, derived_channel("radius", CONTENT_NAMES, ORIGIN_TYPES), &types->new_radius));
}

static Expression expression_of_channel(int channel) {
    return (Expression){.given = channel != NO_CHANNEL, .term_count = 1, .terms = {{.channel = channel}}};
}

// The colours and names of `types` count wherever the colours go by something that it can match.
static bool plan_type_colors(Planner *planner) {
    ColumnPlan *plan = planner->plan;
    TypeChannels *types = &plan->types;
    int channel = expression_channel(&plan->color);
    if (!plan->color.given)
        channel = types->name == NO_CHANNEL ? types->id : types->name;
    if (channel == NO_CHANNEL || (channel != types->type && channel != types->element && channel != types->name &&
                                  channel != types->id && channel != types->new_element))
        return true;
    bool styles = false;
    for (size_t k = 0; k < planner->options->type_count; k++)
        styles |= planner->options->types[k].has_color || planner->options->types[k].name;
    if (!styles && channel != types->new_element)
        return true;
    types->color = channel;
    if (!add_channel(planner, derived_channel("type", CONTENT_NAMES, ORIGIN_TYPES), &types->new_color))
        return false;
    plan->color = expression_of_channel(types->new_color);
    return true;
}

static bool plan_colors(Planner *planner) {
    ColumnPlan *plan = planner->plan;
    ParticleKey key = planner->options->color_by;
    if (key.text && token_is(token_of(key.text), "none") && column_for(planner, key.text) == NO_COLUMN)
        return true;
    if (!key.text)
        plan->color = expression_of_channel(plan->species);
    return (!key.text || make_expression(planner, &plan->color, key, false)) &&
           (!planner->options->type_count || plan_type_colors(planner));
}

static bool plan_movie(Planner *planner) {
    ColumnPlan *plan = planner->plan;
    const ParticleOptions *options = planner->options;
    int radius = with_role(planner, ROLE_RADIUS);
    plan->radius_factor = radius == NO_COLUMN ? 0.5 : 1;
    if (!keep_column(planner, radius == NO_COLUMN ? with_role(planner, ROLE_DIAMETER) : radius, &plan->radius) ||
        (options->type_count && !plan_types(planner)))
        return false;
    if (plan->radius != NO_CHANNEL)
        plan->channels[plan->radius].content = CONTENT_NUMBERS;
    if (plan->types.new_element != NO_CHANNEL)
        plan->species = plan->types.new_element;
    bool planned = plan_colors(planner); // and on, to find the other keys' mistakes too
    planned &= make_expression(planner, &plan->select, options->select, true);
    planned &= make_expression(planner, &plan->center, options->center, true);
    return make_expression(planner, &plan->align, options->align, true) && planned;
}

static bool plan_topology(Planner *planner) {
    static const Role moving[] = {ROLE_X, ROLE_Y, ROLE_Z, ROLE_VX, ROLE_VY, ROLE_VZ, ROLE_TIME, ROLE_TIMESTEP};
    for (int column = 0, channel; column < (int)planner->columns->count && column < MAX_CHANNELS - 1; column++) {
        bool moves = false;
        for (size_t k = 0; k < COUNT_OF(moving); k++)
            moves |= column == with_role(planner, moving[k]);
        if (!moves && !keep_column(planner, column, &channel))
            return false;
    }
    return true;
}

// The file's own, and then those that only the topology has. Its elements are trusted over the file's.
static bool join_columns(const Columns *own, const Columns *lent, Columns *all, Report *report) {
    int own_elements = columns_with_key(own, "element"), lent_elements = columns_with_key(lent, "element");
    for (size_t k = 0; k < own->count; k++) {
        bool replaced = (int)k == own_elements && lent_elements != NO_COLUMN;
        if (!list_push(all, replaced ? lent->items[lent_elements] : own->items[k], report))
            return false;
    }
    for (size_t k = 0; k < lent->count; k++)
        if (columns_with_key(own, lent->items[k].key) == NO_COLUMN && !list_push(all, lent->items[k], report))
            return false;
    return true;
}

bool column_plan_make(ColumnPlan *plan, const Columns *columns, const ParticleOptions *options, const char *path,
                      Report *report) {
    Columns all = {0};
    Planner planner = {plan, &all, options, path, report};
    plan->made = true;
    plan->speed = plan->radius = NO_CHANNEL;
    plan->types =
        (TypeChannels){NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL, NO_CHANNEL};
    bool planned = join_columns(columns, &plan->lent, &all, report) && all.count;
    if (planned) {
        int element = with_role(&planner, ROLE_ELEMENT), type = with_role(&planner, ROLE_TYPE);
        plan->has_type_column = type != NO_COLUMN;
        plan->has_id_column = with_role(&planner, ROLE_ID) != NO_COLUMN;
        planned = keep_column(&planner, element == NO_COLUMN ? type : element, &plan->species) &&
                  (plan->keeps_all ? plan_topology(&planner) : plan_movie(&planner));
    }
    free(all.items);
    return planned;
}

int column_plan_find(const ColumnPlan *plan, const char *key) {
    for (size_t k = 0; k < plan->channel_count; k++)
        if (strcmp(plan->channels[k].column.key, key) == 0)
            return (int)k;
    return NO_CHANNEL;
}

void column_plan_free(ColumnPlan *plan) {
    arena_free(&plan->arena);
    names_free(&plan->names);
    free(plan->lent.items);
}

static bool check_names(const ColumnPlan *plan, const Expression *expression, Place place, Report *report) {
    for (const Term *term = expression->terms; term < expression->terms + expression->term_count; term++)
        if (term->kind == TERM_CONSTANT && !element_of(term->constant) &&
            !names_find(&plan->names, token_of(term->name))->in_data)
            return report_error(report, place, "'%s' is not a column, nor a value in the columns that are in use",
                                term->name);
    return true;
}

bool column_plan_check_names(const ColumnPlan *plan, const ParticleOptions *options, Report *report) {
    return check_names(plan, &plan->color, options->color_by.place, report) &&
           check_names(plan, &plan->select, options->select.place, report) &&
           check_names(plan, &plan->center, options->center.place, report) &&
           check_names(plan, &plan->align, options->align.place, report);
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

double expression_value(const Expression *expression, const double *const *channels, size_t index, Vec3 position,
                        size_t row, const Moment *moment) {
    if (!expression->formula)
        return term_value(&expression->terms[0], channels, index, position, row);
    double values[MAX_TERMS];
    for (size_t k = 0; k < expression->term_count; k++)
        values[k] = term_value(&expression->terms[k], channels, index, position, row);
    return formula_evaluate(expression->formula, moment, values);
}

double expression_row(const Expression *expression, const Snapshot *snapshot, size_t row, const Moment *moment) {
    const double *channels[MAX_CHANNELS];
    for (size_t k = 0; k < snapshot->channel_count; k++)
        channels[k] = snapshot->channels[k].items;
    return expression_value(expression, channels, row, snapshot->positions.items[row], row, moment);
}

int expression_channel(const Expression *expression) {
    return expression->given && !expression->formula && expression->terms[0].kind == TERM_CHANNEL
               ? expression->terms[0].channel
               : NO_CHANNEL;
}
