// Blurs a panorama by GGX's lobe as seen head on (Karis, "Real Shading in Unreal Engine 4", 2013). It sums over the
// texels, since random samples would leave ghosts of a bright lamp.
#include <stdlib.h>

#include "trace/environment/panorama.h"
#include "trace/simd/maths.h"

enum { FINE_HEIGHT = 128, COARSE_HEIGHT = 32 };

// The narrowest lobe is summed out to this many radians. Beyond it lies this part of it, taken from the next level.
static const double NARROW_REACH = 0.2, NARROW_TAIL = 0.12;

// A run of a panorama's texels, with their colours already times their solid angle.
typedef struct {
    Vecs direction, color;
    Floats solid_angle;
} Texels;

typedef struct {
    int height, runs; // the second in a row
    Texels *texels;
} TexelRuns;

typedef struct {
    const Panorama *panorama;
    EnvironmentMap *map;
    TexelRuns fine, coarse;
    int level;
} Prefilter;

static bool source_create(TexelRuns *source, const Panorama *panorama, int height, Report *report) {
    Panorama small;
    if (!panorama_create(&small, height, report))
        return false;
    panorama_shrink(panorama, &small);
    *source = (TexelRuns){height, small.width / LANES, NULL};
    source->texels = aligned_alloc(_Alignof(Texels), (size_t)source->runs * height * sizeof(Texels));
    for (int k = 0; source->texels && k < small.width * height; k++) {
        Texels *run = &source->texels[k / LANES];
        double solid_angle = small.solid_angles[k / small.width];
        set_lane(&run->direction, k % LANES, float3(small.directions[k]));
        set_lane(&run->color, k % LANES, float3(vec_scale(small.texels[k], solid_angle)));
        run->solid_angle[k % LANES] = (float)solid_angle;
    }
    free(small.texels);
    return source->texels || report_out_of_memory(report);
}

INLINE Floats lobe(Floats cosine, float alpha_squared) {
    Floats denominator = (1 + cosine) * ((alpha_squared - 1) / 2) + 1;
    return cosine / (denominator * denominator);
}

// The lobe is lowered so that it ends at `reach` radians.
static Vec3 convolve(const TexelRuns *source, Vec3 direction, int level, double reach) {
    float roughness = (float)level / (BLUR_LEVELS - 1), alpha_squared = roughness * roughness * roughness * roughness;
    double u, v, ring = sqrt(fmax(1 - direction.y * direction.y, 0));
    panorama_place(direction, &u, &v);
    bool all_round = ring <= sin(reach) * 1.2;
    double across = all_round ? 0 : asin(sin(reach) / ring) / (2 * M_PI);
    int first = all_round ? 0 : (int)((u + 1 - across) * source->runs);
    int end = all_round ? source->runs : (int)((u + 1 + across) * source->runs) + 1;
    Floats edge = lobe(splat((float)cos(reach)), alpha_squared), total = splat(0);
    Vecs axis = splat3(float3(direction)), sum = zero3();
    for (int y = (int)fmax((v - reach / M_PI) * source->height, 0);
         y < source->height && y < (v + reach / M_PI) * source->height; y++)
        for (int x = first; x < end; x++) {
            const Texels *run = &source->texels[y * source->runs + (x & (source->runs - 1))];
            Floats weight = vmax(lobe(dot(run->direction, axis), alpha_squared) - edge, splat(0));
            sum = along(sum, run->color, weight);
            total += run->solid_angle * weight;
        }
    return vec_scale(vec3(reduce_sum(sum.x), reduce_sum(sum.y), reduce_sum(sum.z)), 1.0 / reduce_sum(total));
}

static Vec3 octahedral_direction(double x, double z) {
    double y = 1 - fabs(x) - fabs(z);
    return vec_normalize(y >= 0 ? vec3(x, y, z) : vec3(copysign(1 - fabs(z), x), y, copysign(1 - fabs(x), z)));
}

static int level_side(int level) {
    return BLUR_SIDE >> level > BLUR_SIDE_MIN ? BLUR_SIDE >> level : BLUR_SIDE_MIN;
}

static Vec3 unpack_color(PackedColor packed) {
    return vec_scale(vec3(packed & 511, packed >> 9 & 511, packed >> 18 & 511), ldexp(1, (int)(packed >> 27) - 24));
}

// Level 2, at a texel of level 1.
static Vec3 wider_blur(const EnvironmentMap *map, int x, int y) {
    Vec3 sum = {0};
    for (int k = 0; k < 4; k++)
        sum = vec_add(sum, unpack_color(map->blurred[2][(y + k / 2) / 2 * BLUR_STRIDE + (x + k % 2) / 2]));
    return vec_scale(sum, map->unit / 4);
}

static void filter_row(void *context, size_t row, int worker) {
    (void)worker;
    const Prefilter *work = context;
    int level = work->level, side = level_side(level), y = (int)row;
    for (int x = 0; x <= side; x++) {
        Vec3 direction = octahedral_direction(2.0 * x / side - 1, 2.0 * y / side - 1), color;
        if (level == 0)
            color = panorama_at(work->panorama, direction);
        else if (level == 1)
            color = vec_lerp(convolve(&work->fine, direction, level, NARROW_REACH), wider_blur(work->map, x, y),
                             NARROW_TAIL);
        else
            color = convolve(&work->coarse, direction, level, M_PI / 2);
        work->map->blurred[level][y * BLUR_STRIDE + x] = pack_color(vec_scale(color, 1.0 / work->map->unit));
    }
}

bool prefilter(const Panorama *panorama, EnvironmentMap *map, Pool *pool, Report *report) {
    Prefilter work = {.panorama = panorama, .map = map};
    bool made = source_create(&work.fine, panorama, FINE_HEIGHT, report) &&
                source_create(&work.coarse, panorama, COARSE_HEIGHT, report);
    for (work.level = BLUR_LEVELS - 1; made && work.level >= 0; work.level--)
        pool_for(pool, (size_t)level_side(work.level) + 1, filter_row, &work);
    free(work.fine.texels);
    free(work.coarse.texels);
    return made;
}
