// Compiles a formula by precedence climbing, working out whatever is constant on the way.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/text.h"
#include "timeline/formula_code.h"
#include "timeline/symbol.h"

static const char *const VARIABLE_NAMES[VARIABLE_COUNT] = {"t",        "u",        "frame", "i", "n", "last",
                                                           "snapshot", "timestep", "time",  "p", "q"};

static const struct {
    const char *name;
    double value;
} CONSTANTS[] = {{"pi", M_PI}, {"tau", 2 * M_PI}};

typedef struct {
    const char *text, *at, *end;
    Place place;
    FormulaScope scope;
    LIST(Instruction) code;
    LIST(SymbolUse) symbols;
    unsigned variables;
    int nesting;
    Report *report;
} Parser;

typedef struct {
    const char *start;
    int length;
} Word;

typedef LIST(const char *) Names;

static bool parse_expression(Parser *parser, Binding loosest);

static Place place_of(const Parser *parser, const char *at) {
    Place place = parser->place;
    for (const char *byte = parser->text; place.column && byte < at; byte++)
        place.column += (*byte & 0xc0) != 0x80;
    return place;
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static size_t space_length(const char *at) {
    return *at == ' ' || *at == '\t' || *at == '\n' ? 1 : (starts_with(at, "\xc2\xa0") ? 2 : 0);
}

static void skip_spaces(Parser *parser) {
    while (space_length(parser->at))
        parser->at += space_length(parser->at);
}

static bool accept(Parser *parser, char symbol) {
    skip_spaces(parser);
    if (*parser->at != symbol)
        return false;
    parser->at++;
    return true;
}

static bool starts_name(const char *at) {
    return (text_lower(*at) >= 'a' && text_lower(*at) <= 'z') || *at == '_' || ((*at & 0x80) && !space_length(at));
}

// Columns of data have names such as pos.x and c_stress[2].
static Word name_at(const char *start) {
    const char *at = start;
    while (starts_name(at) || is_digit(*at) || *at == '.')
        at++;
    size_t digits = *at == '[' ? strspn(at + 1, "0123456789") : 0;
    if (digits && at[digits + 1] == ']')
        at += digits + 2;
    return (Word){start, (int)(at - start)};
}

static bool word_is(Word word, const char *name, bool any_case) {
    for (int i = 0; i < word.length; i++)
        if (any_case ? text_lower(word.start[i]) != text_lower(name[i]) : word.start[i] != name[i])
            return false;
    return !name[word.length];
}

static const char *hint_for_symbol(const Parser *parser) {
    const char *at = parser->at;
    Word word = name_at(at);
    if (*at == '*' && at > parser->text && at[-1] == '*')
        return "a power is written 2^3";
    if (*at == '=')
        return "a comparison is written ==";
    if (*at == '&' || *at == '|' || word_is(word, "and", true) || word_is(word, "or", true))
        return "conditions are joined by && and ||";
    if (*at == '?')
        return "a choice is written if(condition, yes, no)";
    if (*at == ',' && is_digit(at[1]))
        return "a decimal number is written with a point";
    return word.length || *at == '(' ? "a product needs its *, as in 2 * t" : NULL;
}

static bool report_unexpected(const Parser *parser, const char *expected) {
    Place place = place_of(parser, parser->at);
    if (!*parser->at)
        return report_error(parser->report, place, "the formula ends where %s should be", expected);
    int length = name_at(parser->at).length;
    return report_error_with_hint(parser->report, place, hint_for_symbol(parser),
                                  "the formula has '%.*s' where %s should be", length ? length : 1, parser->at,
                                  expected);
}

static bool in_scope(const Parser *parser, Variable variable) {
    if (variable == VARIABLE_P || variable == VARIABLE_Q)
        return parser->scope.parameters >= (variable == VARIABLE_P ? 1 : 2);
    return variable < VARIABLE_LAST || (variable == VARIABLE_LAST ? parser->scope.last : parser->scope.data);
}

static bool list_names(const Parser *parser, bool functions, Names *names) {
    Report *report = parser->report;
    bool listed = true;
    if (functions) {
        for (const Function *function = FORMULA_FUNCTIONS; listed && function->name; function++)
            listed = list_push(names, function->name, report);
        return listed;
    }
    for (size_t i = 0; listed && i < parser->scope.column_count; i++)
        listed = !*parser->scope.columns[i] || list_push(names, parser->scope.columns[i], report);
    for (Variable variable = 0; listed && variable < VARIABLE_COUNT; variable++)
        listed = !in_scope(parser, variable) || list_push(names, VARIABLE_NAMES[variable], report);
    for (size_t i = 0; listed && i < COUNT_OF(CONSTANTS); i++)
        listed = list_push(names, CONSTANTS[i].name, report);
    for (const Symbol *symbol = parser->scope.symbols ? parser->scope.symbols->first : NULL; listed && symbol;
         symbol = symbol->next)
        listed = symbol->is_object || list_push(names, symbol->name, report);
    return listed;
}

static bool report_unknown(const Parser *parser, Word word, bool function) {
    Names names = {0};
    Buffer name = {0}, hint = {0};
    buffer_append(&name, word.start, (size_t)word.length);
    if (list_names(parser, function, &names)) {
        const char *nearest = word.length > 2 ? text_nearest(buffer_text(&name), names.items, names.count) : NULL;
        if (nearest)
            buffer_printf(&hint, "did you mean %s?", nearest);
        for (size_t i = 0; !nearest && i < names.count; i++)
            buffer_printf(&hint, "%s%s", i ? ", " : "here a formula knows ", names.items[i]);
        report_error_with_hint(parser->report, place_of(parser, word.start), buffer_text(&hint),
                               "unknown %s '%.100s' in the formula", function ? "function" : "name",
                               buffer_text(&name));
    }
    free((void *)names.items);
    buffer_free(&name);
    buffer_free(&hint);
    return false;
}

static bool emit(Parser *parser, Instruction instruction) {
    if (!list_push(&parser->code, instruction, parser->report))
        return false;
    size_t arity = (size_t)instruction_arity(instruction);
    Instruction *first = &parser->code.items[parser->code.count - 1 - arity];
    for (size_t i = 0; i < arity; i++)
        if (first[i].opcode != OP_NUMBER)
            return true;
    if (arity) {
        first->number = formula_evaluate(&(Formula){.code = first, .length = arity + 1}, &(Moment){0}, NULL);
        parser->code.count -= arity;
    }
    return true;
}

static bool parse_number(Parser *parser) {
    double number;
    const char *after = number_parse(parser->at, parser->end, &number);
    if (!after)
        return report_unexpected(parser, "a number");
    if (!isfinite(number))
        return report_error(parser->report, place_of(parser, parser->at), "this number is too large");
    parser->at = after;
    return emit(parser, (Instruction){.opcode = OP_NUMBER, .number = number});
}

static const Function *find_function(Word word) {
    for (const Function *function = FORMULA_FUNCTIONS; function->name; function++)
        if (word_is(word, function->name, true))
            return function;
    return NULL;
}

static bool report_argument_count(const Parser *parser, Word word, const Function *function) {
    int arity = instruction_arity(function->instruction);
    return report_error(parser->report, place_of(parser, word.start), "%s takes %d%s argument%s", function->name, arity,
                        function->chains ? " or more" : "", arity > 1 ? "s" : "");
}

static bool parse_call(Parser *parser, Word word) {
    const Function *function = find_function(word);
    if (!function)
        return report_unknown(parser, word, true);
    int arity = instruction_arity(function->instruction), count = 0;
    if (accept(parser, ')'))
        return report_argument_count(parser, word, function);
    do {
        if (++count > arity && !function->chains)
            return report_argument_count(parser, word, function);
        if (!parse_expression(parser, BIND_OR) || (count >= arity && !emit(parser, function->instruction)))
            return false;
    } while (accept(parser, ','));
    if (!accept(parser, ')'))
        return report_unexpected(parser, "',' or ')'");
    return count >= arity || report_argument_count(parser, word, function);
}

static bool find_name(const Parser *parser, Word word, bool any_case, Instruction *instruction) {
    for (size_t i = 0; i < parser->scope.column_count; i++)
        if (word_is(word, parser->scope.columns[i], any_case)) {
            *instruction = (Instruction){.opcode = OP_COLUMN, .index = i};
            return true;
        }
    for (Variable variable = 0; variable < VARIABLE_COUNT; variable++)
        if (in_scope(parser, variable) && word_is(word, VARIABLE_NAMES[variable], any_case)) {
            *instruction = (Instruction){.opcode = OP_VARIABLE, .index = variable};
            return true;
        }
    for (size_t i = 0; i < COUNT_OF(CONSTANTS); i++)
        if (word_is(word, CONSTANTS[i].name, any_case)) {
            *instruction = (Instruction){.opcode = OP_NUMBER, .number = CONSTANTS[i].value};
            return true;
        }
    return false;
}

static Symbol *find_value(const Parser *parser, Word word) {
    return parser->scope.symbols ? symbols_find(parser->scope.symbols, word.start, (size_t)word.length, false) : NULL;
}

static bool emit_symbol(Parser *parser, Symbol *symbol, int component, Word word) {
    symbol->is_used = true;
    if (symbol->value.given && !symbol->value.track)
        return emit(parser, (Instruction){.opcode = OP_NUMBER, .number = symbol->value.constant[0]});
    return list_push(&parser->symbols, ((SymbolUse){symbol, component, place_of(parser, word.start)}),
                     parser->report) &&
           emit(parser, (Instruction){.opcode = OP_SYMBOL, .index = parser->symbols.count - 1});
}

// Whether there is such an object shows only once the whole file is read.
static bool parse_coordinate(Parser *parser, Word word, const char *dot) {
    size_t length = (size_t)(dot - word.start);
    int component = length + 2 == (size_t)word.length ? text_lower(dot[1]) - 'x' : -1;
    if (component < 0 || component > 2)
        return report_error_with_hint(parser->report, place_of(parser, dot + 1), "an object has .x, .y and .z",
                                      "unknown name '%.*s' in the formula", word.length < 100 ? word.length : 100,
                                      word.start);
    Symbols *symbols = parser->scope.symbols;
    Symbol *symbol = symbols_find(symbols, word.start, length, true);
    if (!symbol)
        symbol = symbols_add(symbols, word.start, length, true, place_of(parser, word.start), parser->report);
    return symbol && emit_symbol(parser, symbol, component, word);
}

static bool parse_name(Parser *parser) {
    Word word = name_at(parser->at);
    parser->at += word.length;
    if (accept(parser, '('))
        return parse_call(parser, word);
    // The exact spelling goes first, so that a column T leaves t alone.
    Instruction instruction;
    bool exact = find_name(parser, word, false, &instruction);
    Symbol *value = exact ? NULL : find_value(parser, word);
    if (value)
        return emit_symbol(parser, value, 0, word);
    if (exact || find_name(parser, word, true, &instruction)) {
        parser->variables |= instruction.opcode == OP_VARIABLE ? 1U << instruction.index : 0;
        return emit(parser, instruction);
    }
    const char *dot = memrchr(word.start, '.', (size_t)word.length);
    if (dot && parser->scope.symbols)
        return parse_coordinate(parser, word, dot);
    if (find_function(word))
        return report_error(parser->report, place_of(parser, word.start), "%.*s needs its arguments in brackets",
                            word.length, word.start);
    return report_unknown(parser, word, false);
}

static const Operator *peek_operator(Parser *parser, const Operator *operators) {
    skip_spaces(parser);
    for (; operators->symbol; operators++)
        if (starts_with(parser->at, operators->symbol))
            return operators;
    return NULL;
}

static bool parse_operand(Parser *parser) {
    const Operator *prefix = peek_operator(parser, FORMULA_PREFIX_OPERATORS);
    if (prefix) {
        parser->at += strlen(prefix->symbol);
        return parse_expression(parser, prefix->binding) && emit(parser, prefix->instruction);
    }
    if (accept(parser, '('))
        return parse_expression(parser, BIND_OR) && (accept(parser, ')') || report_unexpected(parser, "')'"));
    if (is_digit(*parser->at) || *parser->at == '.')
        return parse_number(parser);
    return starts_name(parser->at) ? parse_name(parser) : report_unexpected(parser, "a value");
}

// Reads an operand, and every operator after it that binds at least as tightly as `loosest`.
static bool parse_expression(Parser *parser, Binding loosest) {
    if (parser->nesting++ > LIMIT_FORMULA_NESTING)
        return report_error(parser->report, place_of(parser, parser->at),
                            "the formula is nested too deeply: the limit is %d levels", LIMIT_FORMULA_NESTING);
    if (!parse_operand(parser))
        return false;
    const Operator *infix, *previous = NULL;
    while ((infix = peek_operator(parser, FORMULA_INFIX_OPERATORS)) && infix->binding >= loosest) {
        if (previous && previous->binding == BIND_COMPARE && infix->binding == BIND_COMPARE)
            return report_error_with_hint(parser->report, place_of(parser, parser->at), "write a < b && b < c",
                                          "comparisons cannot be chained");
        parser->at += strlen(infix->symbol);
        Binding right = infix->binding == BIND_POWER ? BIND_POWER : infix->binding + 1;
        if (!parse_expression(parser, right) || !emit(parser, infix->instruction))
            return false;
        previous = infix;
    }
    parser->nesting--;
    return true;
}

static const Formula *keep_formula(Arena *arena, const Parser *parser) {
    Report *report = parser->report;
    Formula formula = {.length = parser->code.count, .variables = parser->variables, .place = parser->place};
    formula.code = arena_copy(arena, parser->code.items, parser->code.count, sizeof(Instruction), report);
    formula.symbol_count = parser->symbols.count;
    formula.symbols = arena_copy(arena, parser->symbols.items, parser->symbols.count, sizeof(SymbolUse), report);
    formula.text = formula.code && formula.symbols
                       ? arena_text(arena, parser->text, (size_t)(parser->end - parser->text), report)
                       : NULL;
    return formula.text ? arena_copy(arena, &formula, 1, sizeof formula, report) : NULL;
}

const Formula *formula_compile(Arena *arena, const char *text, Place place, FormulaScope scope, Report *report) {
    Parser parser = {
        .text = text, .at = text, .end = text + strlen(text), .place = place, .scope = scope, .report = report};
    bool parsed = parse_expression(&parser, BIND_OR) && (!*parser.at || report_unexpected(&parser, "an operator"));
    const Formula *formula = parsed ? keep_formula(arena, &parser) : NULL;
    free(parser.code.items);
    free(parser.symbols.items);
    return formula;
}

bool formula_is_plain_name(const char *text) {
    return starts_name(text) && !text[name_at(text).length] && !strpbrk(text, ".[");
}

bool formula_is_built_in(const char *name) {
    Parser everything = {.scope = {.last = true, .data = true, .parameters = 2}};
    return find_name(&everything, (Word){name, (int)strlen(name)}, false, &(Instruction){0});
}
