#include "check.h"

#include <string.h>

#include "base/limit.h"
#include "timeline/formula.h"

static const Clock CLOCK = {{10, 1}, 40, true};
static const char *const COLUMNS[] = {"x", "T", "c_stress[2]", "n"};
static const double ROW[] = {3, 300, -7, 5};
static const FormulaScope WITH_COLUMNS = {.columns = COLUMNS, .column_count = COUNT_OF(COLUMNS)};

static double evaluate_at(const char *text, FormulaScope scope, double seconds) {
    Arena arena = {0};
    const Formula *formula = formula_compile(&arena, text, NOWHERE, scope, &(Report){0});
    if (!formula)
        fail_msg("%s does not compile", text);
    Moment moment = moment_at(&CLOCK, seconds);
    double result = formula_evaluate(formula, &moment, ROW);
    arena_free(&arena);
    return result;
}

static double evaluate(const char *text) {
    return evaluate_at(text, (FormulaScope){0}, 1);
}

static Captured refusal(const char *text) {
    Arena arena = {0};
    Captured captured = {0};
    Place place = {.line = 3, .column = 11};
    assert_null(formula_compile(&arena, text, place, (FormulaScope){0}, &CAPTURING_REPORT(&captured)));
    assert_int_equal(captured.count, 1);
    arena_free(&arena);
    return captured;
}

static void operators_bind_as_in_mathematics(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double result;
    } cases[] = {
        {"-2^2", -4},     {"2^3^2", 512}, {"2^-1", 0.5}, {"2^-t*4", 2}, {"10-4-3", 3},          {"24/4/2", 3},
        {"1+2*3", 7},     {"(1+2)*3", 9}, {"--t", 1},    {"2*-3", -6},  {"7%4*2", 6},           {"-1%3", 2},
        {"5.5%-2", -0.5}, {"0%3", 0},     {"1+1==2", 1}, {"1<2==1", 1}, {"1||1&&0", 1},         {"!0+1", 2},
        {"!(t>0)", 0},    {"t<=1", 1},    {"t>=2", 0},   {"t!=1", 0},   {"+.5e1", 5},           {" 1\u00a0+\t1 ", 2},
        {"u", 0.25},      {"frame", 10},  {"i+n", 1},    {"tau/PI", 2}, {"10-lerp(1,3,0.5)", 8}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_near(evaluate(cases[i].text), cases[i].result, 0);
}

static void functions_give_known_values(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double result;
    } cases[] = {{"sin(pi/6)", 0.5},       {"cos(pi/3)", 0.5},     {"tan(pi/4)", 1},
                 {"asin(t)", M_PI / 2},    {"acos(-t)", M_PI},     {"atan(t)", M_PI / 4},
                 {"atan2(t,0)", M_PI / 2}, {"sinh(ln(2))", 0.75},  {"cosh(log(2))", 1.25},
                 {"tanh(ln(2))", 0.6},     {"radians(180)", M_PI}, {"degrees(pi)", 180},
                 {"sqrt(9)", 3},           {"cbrt(-8)", -2},       {"pow(2,5)", 32},
                 {"hypot(t,2,2)", 3},      {"exp(t)", M_E},        {"log2(8)", 3},
                 {"log10(100)", 2},        {"abs(-2)", 2},         {"sign(-3)", -1},
                 {"sign(0)", 0},           {"floor(-1.5)", -2},    {"ceil(1.2)", 2},
                 {"round(2.5)", 3},        {"trunc(-1.7)", -1},    {"fract(-.25)", 0.75},
                 {"mod(-t,4)", 3},         {"min(3,t,2)", 1},      {"max(t,5,2)", 5},
                 {"clamp(5,0,t)", 1},      {"lerp(2,4,t+1)", 6},   {"smoothstep(0,4,t)", 0.15625},
                 {"smoothstep(1,1,t)", 1}, {"if(t>0,2,3)", 2},     {"if(!t,0/0,3)", 3}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_near(evaluate(cases[i].text), cases[i].result, 1e-15 * fabs(cases[i].result));
}

static void no_function_hides_a_nan(void **state) {
    (void)state;
    static const char *const texts[] = {"min(0/0,1)",  "max(1,0/0)",  "clamp(0/0,0,1)", "sign(0/0)",
                                        "if(0/0,1,2)", "random(0/0)", "noise(1/0)",     "t%0"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_true(isnan(evaluate(texts[i])));
}

static void random_is_even_and_repeatable(void **state) {
    (void)state;
    int tenths[10] = {0};
    double product = 0, previous = 0;
    for (int seed = 0; seed < 5000; seed++) {
        double number = evaluate_at("random(t)", (FormulaScope){0}, seed);
        assert_true(number >= 0 && number < 1);
        tenths[(int)(number * 10)]++;
        product += (number - 0.5) * previous;
        previous = number - 0.5;
    }
    for (int i = 0; i < 10; i++)
        assert_in_range(tenths[i], 420, 580);
    assert_near(product / 5000 * 12, 0, 0.05);
    // SplitMix64's first output for the seed 0 is 0xe220a8397b1dcdaf.
    assert_near(evaluate("random(-0)"), (double)(0xe220a8397b1dcdafULL >> 11) * 0x1p-53, 0);
}

static void noise_is_smooth_and_fills_its_range(void **state) {
    (void)state;
    double low = 0, high = 0, previous = evaluate_at("noise(t)", (FormulaScope){0}, -25);
    for (int step = -2499; step < 2500; step++) {
        double height = evaluate_at("noise(t)", (FormulaScope){0}, step / 100.0);
        assert_near(height, previous, 0.04);
        low = fmin(low, height);
        high = fmax(high, height);
        previous = height;
    }
    assert_true(low >= -1 && low < -0.8 && high <= 1 && high > 0.8);
}

static void columns_are_names(void **state) {
    (void)state;
    assert_near(evaluate_at("T + t + X + c_stress[2] * n", WITH_COLUMNS, 1), 300 + 1 + 3 - 35, 0);
    Arena arena = {0};
    const Formula *formula = formula_compile(&arena, "T * u", NOWHERE, WITH_COLUMNS, &(Report){0});
    assert_true(formula_uses_column(formula, 1) && formula_uses_variable(formula, VARIABLE_U));
    assert_false(formula_uses_column(formula, 0) || formula_uses_variable(formula, VARIABLE_T));
    arena_free(&arena);
}

static void mistakes_are_pointed_at(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int offset;
        const char *message, *hint;
    } cases[] = {{"", 0, "ends where a value", ""},
                 {"1 + ", 4, "ends where a value", ""},
                 {"(1 + 2", 6, "')'", ""},
                 {"1 + 2)", 5, "has ')'", ""},
                 {"2t", 1, "has 't'", "needs its *"},
                 {"2 ** 3", 3, "has '*'", "2^3"},
                 {"t = 1", 2, "has '='", "=="},
                 {"t and u", 2, "has 'and'", "&&"},
                 {"t ? 1 : 2", 2, "has '?'", "if("},
                 {"1,5", 1, "has ','", "point"},
                 {"0 < t < 1", 6, "chained", "&&"},
                 {"1 + sine(t)", 4, "unknown function 'sine'", "did you mean sin"},
                 {"\u00a0fram", 1, "unknown name 'fram'", "did you mean frame"},
                 {"last", 0, "unknown name", ""},
                 {"x", 0, "unknown name", "t, u, frame, i, n, pi, tau"},
                 {"sin", 0, "brackets", ""},
                 {"sin()", 0, "sin takes 1 argument", ""},
                 {"2*lerp(0, 1)", 2, "lerp takes 3", ""},
                 {"sin(1, 2)", 0, "sin takes 1", ""},
                 {"min(1)", 0, "2 or more", ""},
                 {"lerp(0", 6, "',' or ')'", ""},
                 {"1e999", 0, "too large", ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Captured captured = refusal(cases[i].text);
        if (captured.column != 11 + cases[i].offset || !strstr(captured.text, cases[i].message) ||
            !strstr(captured.hint, cases[i].hint))
            fail_msg("%s: column %d: %s (%s)", cases[i].text, (int)captured.column, captured.text, captured.hint);
    }
}

static void nest(Buffer *text, const char *before, const char *after, int levels) {
    buffer_clear(text);
    for (int i = 0; i < 2 * levels + 1; i++)
        buffer_add(text, i < levels ? before : (i == levels ? "t" : after));
}

static void nesting_is_bounded_and_length_is_not(void **state) {
    (void)state;
    static const char *const shapes[][2] = {{"(", ")"}, {"lerp(t, t, ", ")"}, {"--", ""}, {"t^", ""}, {"t*(", ")"}};
    Buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        nest(&text, shapes[i][0], shapes[i][1], LIMIT_FORMULA_NESTING / (i == 2 || i == 4 ? 2 : 1));
        assert_near(evaluate(buffer_text(&text)), 1, 0);
        nest(&text, shapes[i][0], shapes[i][1], 100000);
        assert_non_null(strstr(refusal(buffer_text(&text)).text, "the limit is 64"));
    }
    nest(&text, "t+", "", 99999);
    assert_near(evaluate(buffer_text(&text)), 100000, 0);
    buffer_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(functions_give_known_values),
        cmocka_unit_test(no_function_hides_a_nan),
        cmocka_unit_test(random_is_even_and_repeatable),
        cmocka_unit_test(noise_is_smooth_and_fills_its_range),
        cmocka_unit_test(columns_are_names),
        cmocka_unit_test(mistakes_are_pointed_at),
        cmocka_unit_test(nesting_is_bounded_and_length_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
