#include "trace/environment/ggx_table.h"

#include <pthread.h>

#include "trace/simd/ggx.h"

enum { SAMPLES = 512, LAST = GGX_TABLE_SIDE - 1 };

typedef struct {
    float albedo, grazing;
    float x, z; // the mean direction, with the normal along z and the viewer toward +x
} Lobe;

static GgxTable table;

static Lobe integrate(float roughness, float cosine) {
    Vecs normal = splat3((Float3){0, 0, 1}), view = splat3((Float3){sqrtf(1 - cosine * cosine), 0, cosine});
    Floats alpha = splat(maxf(roughness * roughness, 1e-4f)), albedo = splat(0), grazing = splat(0);
    Vecs mean = zero3();
    for (int first = 0; first < SAMPLES; first += LANES) {
        Floats k = lane_numbers() + (float)first + 0.5f;
        Vecs half = ggx_sample_normal(normal, view, alpha, (Uvs){k / (float)SAMPLES, vfract(k * GOLDEN)});
        Vecs out = reflect(scaled(view, splat(-1)), half);
        Floats weight = ggx_sample_weight(view.z, out.z, alpha);
        albedo += weight;
        grazing += weight * schlick_weight(dot(view, half));
        mean = along(mean, out, weight);
    }
    float sum = reduce_sum(albedo);
    return (Lobe){sum / SAMPLES, reduce_sum(grazing) / sum, reduce_sum(mean.x) / sum, reduce_sum(mean.z) / sum};
}

// The mean cosine of the lobe that prefilter.c blurs by.
static float blur_concentration(float roughness) {
    float alpha_squared = maxf(roughness * roughness * roughness * roughness, 1e-8f), sum = 0, total = 0;
    for (int k = 0; k < SAMPLES; k++) {
        float part = ((float)k + 0.5f) / SAMPLES, cosine = 2 * (1 - part) / (1 + (alpha_squared - 1) * part) - 1;
        total += maxf(cosine, 0);
        sum += cosine * maxf(cosine, 0);
    }
    return sum / total;
}

static float roughness_of_spread(const float concentrations[GGX_TABLE_SIDE], float concentration) {
    int k = 1;
    while (k < LAST && concentrations[k] > concentration)
        k++;
    float from = sqrtf(1 - concentrations[k - 1]), to = sqrtf(1 - concentrations[k]);
    return ((float)k - 1 + (sqrtf(maxf(1 - concentration, 0)) - from) / (to - from)) / LAST;
}

static uint32_t byte_of(float value) {
    return (uint32_t)(255 * minf(maxf(value, 0), 1) + 0.5f);
}

static void fill_table(void) {
    float concentrations[GGX_TABLE_SIDE];
    for (int k = 0; k <= LAST; k++)
        concentrations[k] = blur_concentration((float)k / LAST);
    for (int row = 0; row <= LAST; row++)
        for (int column = 0; column <= LAST; column++) {
            float roughness = (float)row / LAST, cosine = maxf((float)(column * column) / (LAST * LAST), 1e-3f);
            cosine = minf(cosine, 0.99f);
            Lobe lobe = integrate(roughness, cosine);
            // Solves for the mix of the mirror ray and the normal that points along the mean.
            float sine = sqrtf(1 - cosine * cosine), lean = -lobe.x / lobe.z;
            float tilt = (sine - lean * cosine) / (sine + lean * (1 - cosine));
            // A narrow lobe's moments are all in its tails, which say little of how it looks.
            float trust = minf(maxf(4 * roughness - 0.6f, 0), 1);
            float spread = roughness_of_spread(concentrations, hypotf(lobe.x, lobe.z));
            table.entries[row * GGX_TABLE_SIDE + column] = byte_of(lobe.albedo) | byte_of(sqrtf(lobe.grazing)) << 8 |
                                                           byte_of(trust * tilt) << 16 |
                                                           byte_of(roughness + trust * (spread - roughness)) << 24;
        }
}

const GgxTable *ggx_table(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    return &table;
}
