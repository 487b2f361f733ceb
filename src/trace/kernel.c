// The kernel is one translation unit, so that all of it can be inlined, compiled once for each instruction set.
#include "trace/crowd/draw.h"
#include "trace/film/filter.h"
#include "trace/film/tile.h"
#include "trace/gbuffer/gbuffer.h"
#include "trace/rays/intervals.h"

#if LANES == 16
#define KERNEL kernel_avx512
#define KERNEL_NAME "avx512"
#elif LANES == 8
#define KERNEL kernel_avx2
#define KERNEL_NAME "avx2"
#else
#define KERNEL kernel_generic
#define KERNEL_NAME "generic"
#endif

const Kernel KERNEL = {
    .name = KERNEL_NAME,
    .gather_shared_light = gather_shared_light,
    .smooth_shared_light = smooth_shared_light,
    .draw_crowd = draw_crowd,
    .render_tile = render_tile,
    .sample_blocks = sample_blocks,
    .filter_blocks = filter_blocks,
    .resolve_glow = resolve_glow,
    .find_intervals = find_intervals,
};
