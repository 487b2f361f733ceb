#include "trace/world/material.h"

#define AS_TERM(NAME, name, ...) [TERM_##NAME] = (float)material->name,

WorldMaterial compile_material(const Material *material) {
    return (WorldMaterial){
        .terms = {MATERIAL_PARAMETERS(AS_TERM)
                      // c^n <= exp(n (c - 1)), so below this the highlight is under exp(-14), a millionth.
                      [TERM_HIGHLIGHT_EDGE] =
                          material->specular == 0 ? 2 : maxf(0, 1 - 14 / (float)material->shininess),
                  [TERM_FRESNEL] = material->fresnel, [TERM_PHYSICAL] = material->physical,
                  [TERM_THIN] = material->maps && material->maps->thin, [TERM_ALPHA] = 1, [TERM_OCCLUSION] = 1,
                  [TERM_EMISSION] = (float)material->emission.x, (float)material->emission.y,
                  (float)material->emission.z},
        .color = float3(material->color),
        .pattern_color = float3(material->pattern.color),
        .pattern = material->pattern.kind,
        .bump = material->bump.kind,
        .pattern_count = (float)material->pattern.count,
        .pattern_size = (float)material->pattern.size,
        .bump_strength = (float)material->bump.strength,
        .bump_size = (float)material->bump.size,
        .pattern_image = material->pattern.image,
        .bump_image = material->bump.image,
    };
}

bool material_is_translucent(const Material *material) {
    return material->transmit > 0;
}
