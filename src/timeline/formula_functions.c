// The functions and operators that formulas know.
#include <string.h>

#include "base/vec.h"
#include "timeline/formula_code.h"

static double negate(double x) {
    return -x;
}

static double same(double x) {
    return x;
}

static double is_false(double x) {
    return x == 0;
}

static double both(double a, double b) {
    return a != 0 && b != 0;
}

static double either(double a, double b) {
    return a != 0 || b != 0;
}

static double equal(double a, double b) {
    return a == b;
}

static double unequal(double a, double b) {
    return a != b;
}

static double less(double a, double b) {
    return a < b;
}

static double at_most(double a, double b) {
    return a <= b;
}

static double greater(double a, double b) {
    return a > b;
}

static double at_least(double a, double b) {
    return a >= b;
}

static bool is_small_count(double x) {
    return x >= 1 && x <= INT32_MAX && x == (int32_t)x;
}

// With the divisor's sign, so that `t % 1` goes on repeating before 0. fmod is slow, and grids of copies need no more
// than whole numbers.
static double modulo(double a, double b) {
    if (is_small_count(a) && is_small_count(b))
        return (int32_t)a % (int32_t)b;
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double power(double base, double exponent) {
    return exponent == 2 ? base * base : pow(base, exponent);
}

// Unlike fmin and fmax, these two do not hide a NaN.
static double smaller(double a, double b) {
    return a < b || isnan(a) ? a : b;
}

static double larger(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

static double sign(double x) {
    return x > 0 ? 1 : (x < 0 ? -1 : x);
}

static double fraction(double x) {
    return x - floor(x);
}

static double lerp(double from, double to, double part) {
    return part == 1 ? to : from + (to - from) * part;
}

static double smoothstep(double from, double to, double x) {
    double part = from == to ? x >= to : clamp((x - from) / (to - from), 0, 1);
    return part * part * (3 - 2 * part);
}

static double choose(double condition, double yes, double no) {
    return isnan(condition) ? condition : (condition != 0 ? yes : no);
}

// SplitMix64's mixing of the seed's bits. Users' movies depend on these very numbers.
static double seeded_random(double seed) {
    if (!isfinite(seed))
        return NAN;
    uint64_t bits = 0;
    if (seed != 0)
        memcpy(&bits, &seed, sizeof bits);
    bits += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

// Random heights at the whole numbers, joined by Perlin's quintic so that even the acceleration is smooth.
static double noise(double x) {
    double cell = floor(x), part = x - cell;
    double blend = part * part * part * (10 + part * (6 * part - 15));
    return 2 * lerp(seeded_random(cell), seeded_random(cell + 1), blend) - 1;
}

// clang-format off
#define CALL_1(function) {.opcode = OP_CALL_1, .call_1 = (function)}
#define CALL_2(function) {.opcode = OP_CALL_2, .call_2 = (function)}
#define CALL_3(function) {.opcode = OP_CALL_3, .call_3 = (function)}
// clang-format on

const Function FORMULA_FUNCTIONS[] = {
    {"sin", CALL_1(sin), false},         {"cos", CALL_1(cos), false},
    {"tan", CALL_1(tan), false},         {"asin", CALL_1(asin), false},
    {"acos", CALL_1(acos), false},       {"atan", CALL_1(atan), false},
    {"atan2", CALL_2(atan2), false},     {"sinh", CALL_1(sinh), false},
    {"cosh", CALL_1(cosh), false},       {"tanh", CALL_1(tanh), false},
    {"radians", CALL_1(radians), false}, {"degrees", CALL_1(degrees), false},
    {"sqrt", CALL_1(sqrt), false},       {"cbrt", CALL_1(cbrt), false},
    {"pow", CALL_2(power), false},       {"hypot", CALL_2(hypot), true},
    {"exp", CALL_1(exp), false},         {"log", CALL_1(log), false},
    {"ln", CALL_1(log), false},          {"log2", CALL_1(log2), false},
    {"log10", CALL_1(log10), false},     {"abs", CALL_1(fabs), false},
    {"sign", CALL_1(sign), false},       {"floor", CALL_1(floor), false},
    {"ceil", CALL_1(ceil), false},       {"round", CALL_1(round), false},
    {"trunc", CALL_1(trunc), false},     {"fract", CALL_1(fraction), false},
    {"mod", CALL_2(modulo), false},      {"min", CALL_2(smaller), true},
    {"max", CALL_2(larger), true},       {"clamp", CALL_3(clamp), false},
    {"lerp", CALL_3(lerp), false},       {"smoothstep", CALL_3(smoothstep), false},
    {"if", CALL_3(choose), false},       {"random", CALL_1(seeded_random), false},
    {"noise", CALL_1(noise), false},     {0},
};

const Operator FORMULA_INFIX_OPERATORS[] = {
    {"||", BIND_OR, CALL_2(either)},
    {"&&", BIND_AND, CALL_2(both)},
    {"==", BIND_EQUAL, CALL_2(equal)},
    {"!=", BIND_EQUAL, CALL_2(unequal)},
    {"<=", BIND_COMPARE, CALL_2(at_most)},
    {">=", BIND_COMPARE, CALL_2(at_least)},
    {"<", BIND_COMPARE, CALL_2(less)},
    {">", BIND_COMPARE, CALL_2(greater)},
    {"+", BIND_SUM, {.opcode = OP_ADD}},
    {"-", BIND_SUM, {.opcode = OP_SUBTRACT}},
    {"*", BIND_PRODUCT, {.opcode = OP_MULTIPLY}},
    {"/", BIND_PRODUCT, {.opcode = OP_DIVIDE}},
    {"%", BIND_PRODUCT, CALL_2(modulo)},
    {"^", BIND_POWER, CALL_2(power)},
    {0},
};

const Operator FORMULA_PREFIX_OPERATORS[] = {
    {"-", BIND_SIGN, CALL_1(negate)},
    {"+", BIND_SIGN, CALL_1(same)},
    {"!", BIND_SIGN, CALL_1(is_false)},
    {0},
};
