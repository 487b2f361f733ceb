#include "animation/material.h"

#define EVALUATE_NOT_NEGATIVE(evaluator, value, name) evaluate_amount(evaluator, value)
#define EVALUATE_FRACTION(evaluator, value, name) evaluate_fraction(evaluator, value)
#define EVALUATE_POSITIVE evaluate_positive

Material evaluate_material(const MaterialSpec *spec, Evaluator *evaluator) {
    Material material = {.physical = spec->physical, .fresnel = spec->fresnel, .maps = spec->maps};
    material.color = evaluate_amounts(evaluator, &spec->color);
    material.emission = evaluate_amounts(evaluator, &spec->emission);
#define EVALUATE(NAME, name, kinds, initial, range, help) \
    material.name = EVALUATE_##range(evaluator, &spec->name, #name);
    MATERIAL_PARAMETERS(EVALUATE)
#undef EVALUATE
    if (spec->physical)
        material.transmit = fmin(material.transmit, 1);
    if (spec->gloss.given) {
        double gloss = evaluate_fraction(evaluator, &spec->gloss);
        material.diffuse = spec->diffuse.given ? material.diffuse : 1 - gloss;
        material.specular = spec->specular.given ? material.specular : gloss;
        material.tint = spec->tint.given ? material.tint : 1;
    }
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
#define VARIES(NAME, name, ...) | value_varies(&spec->name)
    return ANY_VARIES(&spec->color, &spec->emission, &spec->gloss, &spec->pattern.color, &spec->pattern.count,
                      &spec->pattern.size, &spec->bump.strength, &spec->bump.size) MATERIAL_PARAMETERS(VARIES);
#undef VARIES
}
