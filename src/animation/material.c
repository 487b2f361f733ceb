#include "animation/material.h"

Material evaluate_material(const MaterialSpec *spec, Evaluator *evaluator) {
    Material material = {.fresnel = spec->fresnel};
    material.color = evaluate_amounts(evaluator, &spec->color);
    material.emission = evaluate_amounts(evaluator, &spec->emission);
    material.ambient = evaluate_amount(evaluator, &spec->ambient);
    double gloss = evaluate_fraction(evaluator, &spec->gloss);
    material.diffuse =
        spec->gloss.given && !spec->diffuse.given ? 1 - gloss : evaluate_amount(evaluator, &spec->diffuse);
    material.specular =
        spec->gloss.given && !spec->specular.given ? gloss : evaluate_amount(evaluator, &spec->specular);
    material.tint = spec->gloss.given && !spec->tint.given ? 1 : evaluate_fraction(evaluator, &spec->tint);
    material.shininess = evaluate_amount(evaluator, &spec->shininess);
    material.reflect = evaluate_amount(evaluator, &spec->reflect);
    material.transmit = evaluate_amount(evaluator, &spec->transmit);
    material.ior = evaluate_positive(evaluator, &spec->ior, "ior");
    material.pattern.kind = spec->pattern.kind;
    material.pattern.image = spec->pattern.image;
    if (spec->pattern.kind != PATTERN_NONE) {
        bool counted = spec->pattern.kind == PATTERN_STRIPES || spec->pattern.kind == PATTERN_BANDS;
        material.pattern.color = evaluate_amounts(evaluator, &spec->pattern.color);
        material.pattern.count = counted ? evaluate_positive(evaluator, &spec->pattern.count, "a pattern's count") : 1;
        material.pattern.size = counted ? 1 : evaluate_positive(evaluator, &spec->pattern.size, "a pattern's size");
    }
    material.bump.kind = spec->bump.kind;
    material.bump.image = spec->bump.image;
    if (spec->bump.kind != BUMP_NONE) {
        material.bump.strength = evaluate_number(evaluator, &spec->bump.strength);
        material.bump.size = evaluate_positive(evaluator, &spec->bump.size, "a bump's size");
    }
    return material;
}

unsigned material_varies(const MaterialSpec *spec) {
    return ANY_VARIES(&spec->color, &spec->emission, &spec->ambient, &spec->diffuse, &spec->specular, &spec->shininess,
                      &spec->tint, &spec->reflect, &spec->transmit, &spec->ior, &spec->gloss, &spec->pattern.color,
                      &spec->pattern.count, &spec->pattern.size, &spec->bump.strength, &spec->bump.size);
}
