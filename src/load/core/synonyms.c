#include "load/core/synonyms.h"

#include <string.h>
#include <strings.h>

#include "base/memory.h"

static const struct {
    const char *theirs, *ours;
} SYNONYMS[] = {
    {"albedo", "color"},
    {"alpha", "opacity"},
    {"angle", "fov"},
    {"ball", "sphere"},
    {"brightness", "intensity"},
    {"center", "position"},
    {"centre", "position"},
    {"circle", "disc"},
    {"count", "copies"},
    {"cube", "box"},
    {"direction", "from"},
    {"direction", "target"},
    {"dof", "aperture"},
    {"easing", "ease"},
    {"ellipsoid", "sphere"},
    {"emissive", "emission"},
    {"energy", "intensity"},
    {"eye", "position"},
    {"floor", "plane"},
    {"framerate", "fps"},
    {"glow", "emission"},
    {"ground", "plane"},
    {"hdri", "environment"},
    {"length", "duration"},
    {"location", "position"},
    {"look_at", "target"},
    {"lookat", "target"},
    {"metal", "metallic"},
    {"metalness", "metallic"},
    {"mirror", "reflect"},
    {"motion_blur", "shutter"},
    {"pigment", "color"},
    {"pitch", "tilt"},
    {"pos", "position"},
    {"reflection", "reflect"},
    {"refraction", "ior"},
    {"resolution", "size"},
    {"sky", "background"},
    {"sun", "directional"},
    {"texture", "pattern"},
    {"translate", "position"},
    {"transmission", "transmit"},
    {"transparency", "transmit"},
    {"type", "shape"},
    {"yaw", "pan"},
};

const char *synonym_among(const char *word, const char *const *candidates, size_t count) {
    for (size_t row = 0; row < COUNT_OF(SYNONYMS); row++)
        for (size_t k = 0; k < count && strcasecmp(word, SYNONYMS[row].theirs) == 0; k++)
            if (strcmp(candidates[k], SYNONYMS[row].ours) == 0)
                return candidates[k];
    return NULL;
}
