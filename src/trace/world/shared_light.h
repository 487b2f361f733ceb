// Soft light that neighbouring pixels share. It is estimated on a G-buffer that is coarser than the picture, smoothed
// along each surface, and then looked up by any ray that lands there. See gbuffer/.
#pragma once

#include <stddef.h>

#include "trace/simd/floats.h"

enum {
    SHARED_SHADOWS_MAX = 6,
    SHARED_LAYERS_MAX = 4, // what the camera sees, then what it sees in that, by mirror or through glass, and so on
    SHARED_TILE = 32,      // samples on a side
    SHARED_BAND = 16,      // rows or columns that are smoothed in one task
    SHARED_FILTER_LEVELS = 5,
    SHARED_TILE_BYTES = 768 << 10, // of scratch memory for a tile
    SHARED_LINE_COPIES = 22,       // of a row or column, while it is smoothed
    SIGNAL_VALUES_MAX = 6,
};

// What takes many rays to find, and changes slowly across a surface. See integrator/signal.h.
typedef enum {
    SIGNAL_OCCLUSION,
    SIGNAL_ENVIRONMENT,
    SIGNAL_BOUNCE,
    SIGNAL_GLOSSY,
    SIGNAL_FROSTED,
    SIGNAL_SHADOW, // and one more for each further light that is shared
    SIGNAL_COUNT = SIGNAL_SHADOW + SHARED_SHADOWS_MAX
} Signal;

static inline int signal_values(Signal signal) {
    static const int counts[] = {[SIGNAL_OCCLUSION] = 1, [SIGNAL_ENVIRONMENT] = 6, [SIGNAL_BOUNCE] = 3,
                                 [SIGNAL_GLOSSY] = 6,    [SIGNAL_FROSTED] = 3,     [SIGNAL_SHADOW] = 2};
    return counts[signal < SIGNAL_SHADOW ? signal : SIGNAL_SHADOW];
}

// A layer's first planes. Each signal then has one for how far it may be smoothed, which is 0 where it is not known,
// and one for each of its values.
enum {
    GBUFFER_SURFACE, // a hash of the instances met on the way here, as an integer's bits; 0 for none
    GBUFFER_POINT,
    GBUFFER_NORMAL = GBUFFER_POINT + 3,
    GBUFFER_WIDTH = GBUFFER_NORMAL + 3, // of the sample's footprint
    GBUFFER_PLANES
};

typedef struct {
    int step;          // pixels from one sample to the next
    int width, height; // in samples, and whole tiles
    int stride, layer_count, plane_count;
    size_t plane_size;
    int first_planes[SIGNAL_COUNT]; // 0 for a signal that is not shared
    float *planes;
} SharedLight;

static inline float *shared_plane(const SharedLight *shared, int layer, int plane) {
    return shared->planes + (size_t)(layer * shared->plane_count + plane) * shared->plane_size;
}

// Where sample 0 lies, from the centre of pixel 0.
static inline float shared_origin(const SharedLight *shared) {
    return -(float)(shared->step + 1) / 2;
}
