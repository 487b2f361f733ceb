// Runs compiled formulas.
#include "timeline/formula_code.h"

#include <math.h>

#include "timeline/symbol.h"

Moment moment_at(const Clock *clock, double seconds) {
    double span = clock_span(clock);
    Moment moment = {0};
    moment.variables[VARIABLE_T] = seconds;
    moment.variables[VARIABLE_U] = span > 0 ? seconds / span : 1; // a lone frame is the last one
    moment.variables[VARIABLE_FRAME] = clock_frame_at(clock, seconds);
    moment.variables[VARIABLE_N] = 1;
    return moment;
}

int instruction_arity(Instruction instruction) {
    if (instruction.opcode < OP_CALL_1)
        return 0;
    return instruction.opcode <= OP_CALL_3 ? 1 + (int)(instruction.opcode - OP_CALL_1) : 2;
}

// NOLINTBEGIN(clang-analyzer-core.*): the parser emits only code that pushes what it pops
double formula_evaluate(const Formula *formula, const Moment *moment, const double *columns) {
    double stack[FORMULA_STACK], *below = stack, top = 0;
    for (const Instruction *at = formula->code, *end = at + formula->length; at < end; at++) {
        switch (at->opcode) {
        case OP_NUMBER:
            *below++ = top;
            top = at->number;
            break;
        case OP_VARIABLE:
            *below++ = top;
            top = moment->variables[at->index];
            break;
        case OP_COLUMN:
            *below++ = top;
            top = columns[at->index];
            break;
        case OP_SYMBOL:
            *below++ = top;
            top = symbol_value(formula->symbols[at->index].symbol, formula->symbols[at->index].component, moment);
            break;
        case OP_CALL_1:
            top = at->call_1(top);
            break;
        case OP_CALL_2:
            top = at->call_2(*--below, top);
            break;
        case OP_CALL_3:
            below -= 2;
            top = at->call_3(below[0], below[1], top);
            break;
        case OP_ADD:
            top = *--below + top;
            break;
        case OP_SUBTRACT:
            top = *--below - top;
            break;
        case OP_MULTIPLY:
            top = *--below * top;
            break;
        case OP_DIVIDE:
            top = *--below / top;
            break;
        }
    }
    return top;
}
// NOLINTEND(clang-analyzer-core.*)

bool formula_uses_variable(const Formula *formula, Variable variable) {
    return formula->variables >> variable & 1;
}

bool formula_uses_any_column(const Formula *formula) {
    for (size_t i = 0; i < formula->length; i++)
        if (formula->code[i].opcode == OP_COLUMN)
            return true;
    return false;
}

bool formula_uses_column(const Formula *formula, size_t column) {
    for (size_t i = 0; i < formula->length; i++)
        if (formula->code[i].opcode == OP_COLUMN && formula->code[i].index == column)
            return true;
    return false;
}

unsigned formula_varies(const Formula *formula) {
    unsigned of_copy = 1U << VARIABLE_I | 1U << VARIABLE_N | 1U << VARIABLE_LAST;
    unsigned of_shape = 1U << VARIABLE_P | 1U << VARIABLE_Q, used = formula->variables;
    unsigned varies = (used & of_copy ? VARIES_WITH_COPY : 0) | (used & of_shape ? VARIES_WITH_PARAMETER : 0) |
                      (used & ~(of_copy | of_shape) ? VARIES_WITH_TIME : 0);
    for (size_t i = 0; i < formula->symbol_count; i++)
        varies |= formula->symbols[i].symbol->varies;
    return varies;
}

size_t formula_symbol_count(const Formula *formula) {
    return formula->symbol_count;
}

SymbolUse formula_symbol(const Formula *formula, size_t index) {
    return formula->symbols[index];
}

bool moment_report_error(const Moment *moment, Place place, const char *problem, Report *report) {
    const double *variables = moment->variables;
    Buffer when = {0};
    buffer_printf(&when, "at %.6g s (frame %.8g)", variables[VARIABLE_T], variables[VARIABLE_FRAME]);
    if (variables[VARIABLE_N] > 1)
        buffer_printf(&when, ", for i = %.0f", variables[VARIABLE_I]);
    report_error(report, place, "%s %s", problem, buffer_text(&when));
    buffer_free(&when);
    return false;
}

bool formula_report_not_finite(const Formula *formula, const Moment *moment, double result, Report *report) {
    // Where the fault lies with a symbol, its own message is the one to give.
    for (size_t i = 0; report->on_message && i < formula->symbol_count; i++) {
        SymbolUse use = formula->symbols[i];
        if (isnan(symbol_value(use.symbol, use.component, moment)) && !symbol_check(use.symbol, moment, report))
            return false;
    }
    Buffer problem = {0};
    buffer_printf(&problem, "the formula '=%.200s' gives %s", formula->text,
                  isnan(result) ? "no number (NaN)" : "an infinite number");
    if (formula_uses_variable(formula, VARIABLE_P))
        buffer_printf(&problem, " where p = %.6g", moment->variables[VARIABLE_P]);
    if (formula_uses_variable(formula, VARIABLE_Q))
        buffer_printf(&problem, " %s q = %.6g", formula_uses_variable(formula, VARIABLE_P) ? "and" : "where",
                      moment->variables[VARIABLE_Q]);
    moment_report_error(moment, formula->place, buffer_text(&problem), report);
    buffer_free(&problem);
    return false;
}
