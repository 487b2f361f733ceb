// Warps an even grid onto the upper half of a panorama, so that bright parts get more of it and it stays stratified.
#include <stdlib.h>

#include "trace/environment/panorama.h"

enum { HEIGHT = 128, WIDTH = 2 * HEIGHT, ROWS = HEIGHT / 2, SIDE = 1 << IMPORTANCE_BITS };

// Of the mean luminance, added everywhere, so that a surface which faces only dim sky still finds it.
static const double FLOOR = 0.3;

static int opposite(int x, int y) {
    return (HEIGHT - 1 - y) * WIDTH + (x + WIDTH / 2) % WIDTH;
}

// Where the running sum of the shares reaches `part` of its total, as an index and a fraction of it.
static double invert(const double *shares, int count, double total, double part) {
    double left = part * total;
    int k = 0;
    for (; k < count - 1 && left >= shares[k]; k++)
        left -= shares[k];
    return k + clamp(left / shares[k], 0, 0.999);
}

static uint32_t pack_axis(double x, double y) {
    double longitude = 2 * M_PI * (x / WIDTH - 0.5), ring = sin(M_PI * y / HEIGHT);
    return (uint16_t)lround(32767 * ring * sin(longitude)) | (uint32_t)(uint16_t)lround(-32767 * ring * cos(longitude))
                                                                 << 16;
}

static void fill_grid(const Panorama *panorama, double (*shares)[WIDTH], EnvironmentMap *map) {
    double rows[ROWS] = {0}, total = 0;
    for (int y = 0; y < ROWS; total += rows[y++])
        for (int x = 0; x < WIDTH; rows[y] += shares[y][x++]) {
            Vec3 both = vec_add(panorama->texels[y * WIDTH + x], panorama->texels[opposite(x, y)]);
            shares[y][x] = (luminance_of(both) / map->unit + 2 * FLOOR) * panorama->solid_angles[y];
        }
    for (int k = 0; k < IMPORTANCE_COUNT; k++) {
        // Each point of a cell is shifted by its place across, so that no two share a row or a column.
        int cell_row = k / SIDE, cell_column = k % SIDE;
        double y = invert(rows, ROWS, total, (cell_row + (cell_column * 39 % SIDE + 0.5) / SIDE) / SIDE);
        double x =
            invert(shares[(int)y], WIDTH, rows[(int)y], (cell_column + (cell_row * 25 % SIDE + 0.5) / SIDE) / SIDE);
        double scale = panorama->solid_angles[(int)y] * total / shares[(int)y][(int)x] / (M_PI * map->unit);
        map->samples[k].axis = pack_axis(x, y);
        map->samples[k].weights[0] = pack_color(vec_scale(panorama->texels[(int)y * WIDTH + (int)x], scale));
        map->samples[k].weights[1] = pack_color(vec_scale(panorama->texels[opposite((int)x, (int)y)], scale));
    }
}

bool list_by_importance(const Panorama *panorama, EnvironmentMap *map, Report *report) {
    Panorama small = {0};
    double(*shares)[WIDTH] = allocate(ROWS, sizeof *shares, report);
    bool made = shares && panorama_create(&small, HEIGHT, report);
    if (made) {
        panorama_shrink(panorama, &small);
        fill_grid(&small, shares, map);
    }
    free(small.texels);
    free(shares);
    return made;
}
