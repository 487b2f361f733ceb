#include "trace/crowd/caps.h"

#include <string.h>

#include "base/memory.h"

enum { HALF = CAP_DIRECTIONS / 2 };

static float level_of(float sine_squared) {
    uint32_t bits;
    float root, square = sine_squared * sine_squared;
    memcpy(&bits, &sine_squared, sizeof bits);
    bits = (bits >> 2) + CAP_ROOT_BIAS;
    memcpy(&root, &bits, sizeof root);
    return CAP_LEVEL_ROOT * root + CAP_LEVEL_POWER * square * square;
}

// A sunflower's spiral, taken in three turns of every third point, so that the first turn is evenly spread too.
static Float3 direction_at(int index) {
    int place = (3 * index + 1) % HALF;
    double z = 1 - (place + 0.5) / HALF, ring = sqrt(1 - z * z), angle = M_PI * (sqrt(5) - 1) * place;
    return float3(vec3(ring * cos(angle), ring * sin(angle), z));
}

static Float3 cell_direction(int cell) {
    int row = cell / CAP_SIDE, column = cell % CAP_SIDE;
    double u = (2.0 * column + 1) / CAP_SIDE - 1, v = (2.0 * row + 1) / CAP_SIDE - 1, x = (u + v) / 2, y = (u - v) / 2;
    return float3(vec_normalize(vec3(x, y, 1 - fabs(x) - fabs(y))));
}

static void fill_cell(CapTable *table, int cell) {
    uint32_t added[CAP_LEVELS][CAP_DIRECTIONS / 32] = {0};
    Float3 axis = cell_direction(cell);
    for (int k = 0; k < HALF; k++) {
        Float3 direction = table->directions[k];
        float cosine = axis.x * direction.x + axis.y * direction.y + axis.z * direction.z;
        int level = (int)minf(level_of(maxf(1 - cosine * cosine, 0)) + 1, CAP_LEVELS - 1),
            bit = cosine > 0 ? k : k + HALF;
        added[level][bit / 32] |= 1u << bit % 32;
    }
    for (int level = 1; level < CAP_LEVELS; level++) {
        for (int word = 0; word < CAP_DIRECTIONS / 32; word++)
            added[level][word] |= added[level - 1][word];
        memcpy(&table->sets[level][cell], added[level], sizeof(DirectionSet));
    }
}

CapTable *make_cap_table(Report *report) {
    CapTable *table = allocate(1, sizeof *table, report);
    if (!table)
        return NULL;
    for (int k = 0; k < HALF; k++)
        table->directions[k] = direction_at(k);
    for (int cell = 0; cell < CAP_SIDE * CAP_SIDE; cell++)
        fill_cell(table, cell);
    return table;
}
