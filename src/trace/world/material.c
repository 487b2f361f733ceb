#include "trace/world/material.h"

static bool has_alpha(const Material *material) {
    const MaterialMaps *maps = material->maps;
    if (material->pattern.kind == PATTERN_IMAGE && !material->pattern.image->opaque)
        return true;
    if (!maps || maps->alpha_mode == ALPHA_OPAQUE)
        return false;
    int channel;
    return alpha_map(maps, &channel) || maps->alpha < (maps->alpha_mode == ALPHA_MASK ? maps->alpha_cutoff : 1);
}

static unsigned what_varies(const Material *material) {
    const MaterialMaps *maps = material->maps;
    if (has_alpha(material) || (maps && (material->transmit > 0 || maps->maps[MAP_ROUGHNESS].texture)))
        return VARIES_AT_ALL | VARIES_IN_PASSING;
    bool varies = material->pattern.kind != PATTERN_NONE || material->bump.kind != BUMP_NONE;
    for (int kind = 0; maps && kind < MAP_COUNT; kind++)
        varies |= maps->maps[kind].texture != NULL;
    return varies ? VARIES_AT_ALL : 0;
}

static bool lie_alike(const TextureMap *a, const TextureMap *b) {
    return a->texture && b->texture && a->texture->levels[0].width == b->texture->levels[0].width &&
           a->texture->levels[0].height == b->texture->levels[0].height && same_placement(a, b) &&
           a->wrap_u == b->wrap_u && a->wrap_v == b->wrap_v && a->nearest == b->nearest;
}

#define AS_TERM(NAME, name, ...) [TERM_##NAME] = (float)material->name,

WorldMaterial compile_material(const Material *material) {
    WorldMaterial compiled = {
        .terms = {MATERIAL_PARAMETERS(AS_TERM)
                      // c^n <= exp(n (c - 1)), so below this the highlight is under exp(-14), a millionth.
                      [TERM_HIGHLIGHT_EDGE] =
                          material->specular == 0 ? 2 : maxf(0, 1 - 14 / (float)material->shininess),
                  [TERM_FRESNEL] = material->fresnel, [TERM_PHYSICAL] = material->physical,
                  [TERM_POLISHED] = material->roughness < MIRROR_ROUGHNESS,
                  [TERM_THIN] = material->maps && material->maps->thin, [TERM_ALPHA] = 1, [TERM_OCCLUSION] = 1,
                  [TERM_EMISSION] = (float)material->emission.x, (float)material->emission.y,
                  (float)material->emission.z},
        .color = float3(material->color),
        .pattern_color = float3(material->pattern.color),
        .varies = what_varies(material),
        .simple = !what_varies(material) && !material->maps && !material->physical && !(material->transmit > 0) &&
                  vec_length(material->emission) == 0,
        .pattern = material->pattern.kind,
        .bump = material->bump.kind,
        .pattern_count = (float)material->pattern.count,
        .pattern_size = (float)material->pattern.size,
        .bump_strength = (float)material->bump.strength,
        .bump_size = (float)material->bump.size,
        .pattern_image = material->pattern.image,
        .bump_image = material->bump.image,
        .maps = material->maps,
    };
    for (int kind = 0; material->maps && kind < MAP_COUNT; kind++)
        for (int other = 0; other < MAP_COUNT; other++)
            compiled.maps_alike[kind] |= lie_alike(&material->maps->maps[kind], &material->maps->maps[other]) << other;
    return compiled;
}

bool material_is_translucent(const Material *material) {
    return material->transmit > 0 || has_alpha(material);
}

bool mesh_is_translucent(const Material *material, const Mesh *mesh) {
    return mesh->colors && material->maps && material->maps->alpha_mode != ALPHA_OPAQUE;
}
