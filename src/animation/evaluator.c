#include "animation/evaluator.h"

#include <stdarg.h>
#include <stdio.h>

Place value_place(const Value *value, Place otherwise) {
    return value->track ? track_info(value->track)->place : otherwise;
}

void evaluator_fail(Evaluator *evaluator, Place place, const char *format, ...) {
    if (evaluator->failed)
        return;
    char problem[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    evaluator->failed = !moment_report_error(&evaluator->moment, place, problem, evaluator->report);
}

double evaluate_positive(Evaluator *evaluator, const Value *value, const char *name) {
    double number = evaluate_number(evaluator, value);
    if (number > 0)
        return number;
    evaluator_fail(evaluator, value_place(value, NOWHERE), "%s must be above 0, and is not", name);
    return 1;
}

Vec3 evaluate_direction(Evaluator *evaluator, const Value *value, const char *name) {
    Vec3 direction = evaluate_vector(evaluator, value);
    double square = vec_dot(direction, direction);
    if (square > 0 && isfinite(square))
        return square == 1 ? direction : vec_normalize(direction);
    evaluator_fail(evaluator, value_place(value, NOWHERE), "%s has no direction: it is %s", name,
                   square > 0 ? "too long" : "[0, 0, 0]");
    return vec3(0, 1, 0);
}

double spread_frame_time(const Clock *clock, int64_t index, int64_t count, size_t variant) {
    if (count >= clock->frames)
        return clock_frame_time(clock, index);
    int64_t ends = count > 2;
    if (ends && (index == 0 || index == count - 1))
        return clock_frame_time(clock, index ? clock->frames - 1 : 0);
    double golden = (double)((size_t)index + variant) * 0.6180339887498949;
    double part = ((double)(index - ends) + golden - floor(golden)) / (double)(count - 2 * ends);
    return clock_frame_time(clock, (int64_t)(part * (double)clock->frames));
}

double spread_part(int index, int count) {
    if (index == 0 || index == count - 1)
        return index != 0;
    double golden = index * 0.6180339887498949;
    return (index - 1 + golden - floor(golden)) / (count - 2);
}
