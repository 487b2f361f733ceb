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

// The names that a formula may use beside t, u, frame, i, n, pi and tau.
typedef struct {
    bool last;                  // in a particles object
    bool data;                  // snapshot, timestep and time
    const char *const *columns; // these hide a variable of the same name
    size_t column_count;
} FormulaScope;

typedef struct Formula Formula;

// `text` is what follows the "=", and `place` is that of its first character.
const Formula *formula_compile(Arena *arena, const char *text, Place place, FormulaScope scope, Report *report);

// `columns` has a value for each of the scope's columns that the formula uses. The result may be NaN or infinite.
double formula_evaluate(const Formula *formula, const Moment *moment, const double *columns);

bool formula_uses_variable(const Formula *formula, Variable variable);
bool formula_uses_column(const Formula *formula, size_t column);

// Reports that the formula gave something that is not finite, naming it and the time. Returns false.
bool formula_report_not_finite(const Formula *formula, const Moment *moment, double result, Report *report);
