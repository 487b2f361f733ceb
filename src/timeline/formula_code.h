// What the formula parser makes and the evaluator runs: instructions for a stack of numbers.
#pragma once

#include "base/limit.h"
#include "timeline/formula.h"

// Each level of nesting leaves at most two numbers waiting.
enum { FORMULA_STACK = 2 * LIMIT_FORMULA_NESTING + 8 };

typedef enum {
    OP_NUMBER,
    OP_VARIABLE,
    OP_COLUMN,
    OP_SYMBOL,
    OP_CALL_1,
    OP_CALL_2,
    OP_CALL_3,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE
} Opcode;

typedef struct {
    Opcode opcode;
    union {
        double number;
        size_t index;
        double (*call_1)(double);
        double (*call_2)(double, double);
        double (*call_3)(double, double, double);
    };
} Instruction;

struct Formula {
    const Instruction *code;
    size_t length;
    unsigned variables;       // a bit for each that it uses
    const SymbolUse *symbols; // which OP_SYMBOL counts through
    size_t symbol_count;
    const char *text;
    Place place;
};

typedef struct {
    const char *name;
    Instruction instruction;
    bool chains; // takes any number of arguments from two up
} Function;

typedef enum { BIND_OR = 1, BIND_AND, BIND_EQUAL, BIND_COMPARE, BIND_SUM, BIND_PRODUCT, BIND_SIGN, BIND_POWER } Binding;

typedef struct {
    const char *symbol;
    Binding binding;
    Instruction instruction;
} Operator;

// Each is ended by a NULL name or symbol. A symbol stands before any other that it starts with.
extern const Function FORMULA_FUNCTIONS[];
extern const Operator FORMULA_INFIX_OPERATORS[], FORMULA_PREFIX_OPERATORS[];

// How many numbers it takes from the stack.
int instruction_arity(Instruction instruction);
