// Reads the input as each of the timeline's small languages: a formula, an ease, a time and a frame rate.
#include <math.h>
#include <stdlib.h>

#include "fuzz.h"
#include "timeline/curves/ease.h"
#include "timeline/formula.h"

static void require(bool condition) {
    if (!condition)
        abort();
}

static void format_message(void *user, const Message *message) {
    message_format(message, user);
}

static void try_formula(Arena *arena, const char *text, Place place, Report *report) {
    static const char *const columns[] = {"x", "T", "c_pe[2]"};
    static const double values[] = {-1.5, 1e300, NAN};
    FormulaScope scope = {.last = true, .data = true, .columns = columns, .column_count = COUNT_OF(columns)};
    const Formula *formula = formula_compile(arena, text, place, scope, report);
    require(report->errors == !formula);
    if (!formula)
        return;
    Moment moment = moment_at(&(Clock){{30, 1}, 90, false}, 1.25);
    double result = formula_evaluate(formula, &moment, values);
    if (!isfinite(result))
        formula_report_not_finite(formula, &moment, result, report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Buffer messages = {0};
    Report report = {.on_message = format_message, .user = &messages};
    const char *text = arena_text(&arena, (const char *)data, size, &report);
    Place place = {&(Source){"input", text, size, 0}, 1, 1};
    try_formula(&arena, text, place, &report);
    Ease ease;
    if (ease_parse(text, place, &ease, &report))
        require(ease_apply(&ease, 0) == 0 && ease_apply(&ease, 1) == 1 && !isnan(ease_apply(&ease, 0.3)));
    FrameRate fps = {30, 1};
    frame_rate_parse(text, &fps);
    require(fps.numerator > 0 && fps.denominator > 0);
    Time time;
    require(!time_parse(text, fps, &time) || isfinite(time.value));
    buffer_free(&messages);
    arena_free(&arena);
    return 0;
}
