// Formulas: compiled once, then evaluated from any thread without allocating.
#pragma once

#include "base/memory.h"
#include "timeline/clock.h"

typedef enum {
    VARIABLE_T,
    VARIABLE_U,
    VARIABLE_FRAME,
    VARIABLE_I,
    VARIABLE_N,
    VARIABLE_LAST, // a particles object's last snapshot
    VARIABLE_SNAPSHOT,
    VARIABLE_TIMESTEP,
    VARIABLE_TIME, // the data's own
    VARIABLE_P,    // along a curve or a surface
    VARIABLE_Q,    // across a surface
    VARIABLE_COUNT
} Variable;

// Everything that a moving value may depend on.
typedef struct {
    double variables[VARIABLE_COUNT];
} Moment;

// For copy 0 of 1, with no data.
Moment moment_at(const Clock *clock, double seconds);

// Reports a problem that shows only at some time, as "PROBLEM at 2 s (frame 60)". Returns false.
bool moment_report_error(const Moment *moment, Place place, const char *problem, Report *report);

// What a value may change with.
typedef enum { VARIES_WITH_TIME = 1, VARIES_WITH_COPY = 2, VARIES_WITH_PARAMETER = 4 } Varies;

typedef struct Symbol Symbol;
typedef struct Symbols Symbols;

// A value, or one coordinate of an object, in a formula.
typedef struct {
    Symbol *symbol;
    int component;
    Place place;
} SymbolUse;

// The names that a formula may use beside t, u, frame, i, n, pi and tau.
typedef struct {
    bool last;                  // in a particles object
    bool data;                  // snapshot, timestep and time
    int parameters;             // 1 for p, and 2 for p and q
    Symbols *symbols;           // or NULL; an object is added when a formula first names it
    const char *const *columns; // these hide a variable of the same name; "" is never named
    size_t column_count;
} FormulaScope;

typedef struct Formula Formula;

// `text` is what follows the "=", and `place` is that of its first character.
const Formula *formula_compile(Arena *arena, const char *text, Place place, FormulaScope scope, Report *report);

// `columns` has a value for each of the scope's columns that the formula uses. The result may be NaN or infinite.
double formula_evaluate(const Formula *formula, const Moment *moment, const double *columns);

bool formula_uses_variable(const Formula *formula, Variable variable);
bool formula_uses_any_column(const Formula *formula);
bool formula_uses_column(const Formula *formula, size_t column);

// A set of Varies, which covers its symbols once they are linked.
unsigned formula_varies(const Formula *formula);

// A value that is a plain number is worked into the formula, and is not among these.
size_t formula_symbol_count(const Formula *formula);
SymbolUse formula_symbol(const Formula *formula, size_t index);

// Whether text is one word that a formula would read as a name; and whether it is a variable's or a constant's.
bool formula_is_plain_name(const char *text);
bool formula_is_built_in(const char *name);

// Reports that the formula gave something that is not finite, naming it and the time. Returns false.
bool formula_report_not_finite(const Formula *formula, const Moment *moment, double result, Report *report);
