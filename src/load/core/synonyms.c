#include "load/core/synonyms.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"

static const struct {
    const char *theirs, *ours;
} SYNONYMS[] = {
    {"albedo", "color"},    {"angle", "fov"},         {"ball", "sphere"},         {"brightness", "intensity"},
    {"center", "position"}, {"centre", "position"},   {"circle", "disc"},         {"count", "copies"},
    {"cube", "box"},        {"direction", "from"},    {"direction", "target"},    {"dof", "aperture"},
    {"easing", "ease"},     {"ellipsoid", "sphere"},  {"energy", "intensity"},    {"eye", "position"},
    {"floor", "plane"},     {"framerate", "fps"},     {"glow", "emission"},       {"ground", "plane"},
    {"length", "duration"}, {"location", "position"}, {"look_at", "target"},      {"lookat", "target"},
    {"metallic", "tint"},   {"mirror", "reflect"},    {"motion_blur", "shutter"}, {"opacity", "transmit"},
    {"pigment", "color"},   {"pitch", "tilt"},        {"pos", "position"},        {"reflection", "reflect"},
    {"refraction", "ior"},  {"resolution", "size"},   {"roughness", "gloss"},     {"sky", "background"},
    {"sun", "directional"}, {"texture", "pattern"},   {"translate", "position"},  {"transparency", "transmit"},
    {"type", "shape"},      {"yaw", "pan"},
};

const char *synonym_among(const char *word, const char *const *candidates, size_t count) {
    for (size_t row = 0; row < COUNT_OF(SYNONYMS); row++)
        for (size_t k = 0; k < count && strcasecmp(word, SYNONYMS[row].theirs) == 0; k++)
            if (strcmp(candidates[k], SYNONYMS[row].ours) == 0)
                return candidates[k];
    return NULL;
}
