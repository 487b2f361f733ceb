#include "animation/clip_time.h"

double evaluate_clip_time(const ModelSpec *spec, Evaluator *evaluator) {
    if (spec->clip_time.given)
        return evaluate_number(evaluator, &spec->clip_time);
    double seconds = evaluator->moment.variables[VARIABLE_T], duration = spec->motion.duration;
    if (seconds <= 0 || duration == 0)
        return 0;
    // The duration was a float, and its rounding must not decide which end of the clip a frame shows.
    return fmax(seconds - duration * floor(seconds / duration * (1 + 1e-7)), 0);
}
