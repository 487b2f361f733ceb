#include "trace/environment/map.h"

#include <stdlib.h>

#include "trace/environment/panorama.h"

// Texels of 0.7 degrees, about the size of the sun.
enum { PANORAMA_HEIGHT = 256 };

static bool build_map(EnvironmentMap *map, PanoramaKind kind, Pool *pool, Report *report) {
    Panorama panorama;
    if (!panorama_create(&panorama, PANORAMA_HEIGHT, report))
        return false;
    panorama_fill(&panorama, kind, map->image);
    if (kind == PANORAMA_WITH_SUNS)
        extract_suns(&panorama, map);
    map->unit = (float)fmax(panorama_power(&panorama) / (4 * M_PI), 1e-20);
    bool built = prefilter(&panorama, map, pool, report) && list_by_importance(&panorama, map, report);
    free(panorama.texels);
    return built;
}

const EnvironmentMap *environment_map(EnvironmentCache *cache, PanoramaKind kind, const Texture *image, Pool *pool,
                                      Report *report) {
    for (size_t k = 0; k < cache->count; k++)
        if (cache->items[k].kind == kind && cache->items[k].image == image)
            return cache->items[k].map;
    EnvironmentMap *map = allocate(1, sizeof *map, report);
    if (!map)
        return NULL;
    map->image = image;
    if (build_map(map, kind, pool, report) && list_push(cache, ((CachedEnvironment){kind, image, map}), report))
        return map;
    free(map);
    return NULL;
}

void environment_cache_free(EnvironmentCache *cache) {
    for (size_t k = 0; k < cache->count; k++)
        free(cache->items[k].map);
    free(cache->items);
}
