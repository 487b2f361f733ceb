// A tile that shows nothing but soft shade on a shadow-only floor, as most of a turntable's do. That has been smoothed
// over many pixels, so each quarter of the tile is probed just as a zone is (see undersample.h).
#pragma once

#include "trace/film/quadratic.h"
#include "trace/film/resolve.h"

enum { QUARTER_SIDE = TILE_SIDE / 2 };

// Pixels from one column or row of probes to the next.
#define QUARTER_STEP ((QUARTER_SIDE - 1.0f) / (FIT_SIDE - 1))

// A light's shadow may be as thin as what casts it.
static bool all_shade_is_soft(const Picture *picture) {
    bool soft =
        picture->undersamples && !picture->bloom && !picture->crowd && picture->shared && picture->shared->step > 1;
    for (size_t k = 0; k < picture->world->lights.count; k++)
        soft &= !picture->world->lights.items[k].shadows;
    return soft;
}

// The fits are of red, green, blue and alpha as they are written. Says whether they are good enough.
static bool fit_quarter(const Picture *picture, const FitBasis *basis, Flight *flights, int x, int y,
                        Quadratic fits[4]) {
    const Aim centre = aim_at_centre();
    for (int k = 0; k < PROBE_PACKETS; k++) {
        flights[k].packet.x = load(PROBE_COLUMNS + k * LANES) * QUARTER_STEP + (float)x;
        flights[k].packet.y = load(PROBE_ROWS + k * LANES) * QUARTER_STEP + (float)y;
        launch(&flights[k], &centre, ~no_lanes(), NULL);
    }
    fly(flights, PROBE_PACKETS);
    Floats values[4][PROBE_PACKETS];
    for (int k = 0; k < PROBE_PACKETS; k++) {
        Pixels pixels = as_written(picture, landed(&flights[k]));
        values[0][k] = pixels.color.x;
        values[1][k] = pixels.color.y;
        values[2][k] = pixels.color.z;
        values[3][k] = pixels.alpha;
    }
    Mask misfit = no_lanes();
    for (int channel = 0; channel < 4; channel++) {
        fits[channel] = fit_quadratic(basis, values[channel]);
        for (int k = 0; k < PROBE_PACKETS; k++)
            misfit |=
                ~less(vabs(values[channel][k] - fits[channel].vectors[k]), splat(picture->budget->smooth_tolerance));
    }
    return !any(misfit);
}

// Says whether it could be done so; if not, nothing has been written.
static bool render_soft_shade(const Picture *shared, Flight *flights, int left, int top, int width, int height) {
    if (!all_shade_is_soft(shared) || width < QUARTER_SIDE || height < QUARTER_SIDE)
        return false;
    // The quarters overlap where the tile is short.
    const int lefts[] = {0, width - QUARTER_SIDE}, tops[] = {0, height - QUARTER_SIDE};
    const Picture picture = *shared;
    FitBasis basis;
    Quadratic fits[2][2][4];
    make_fit_basis(&basis);
    for (int k = 0; k < 4; k++)
        if (!fit_quarter(shared, &basis, flights, left + lefts[k % 2], top + tops[k / 2], fits[k / 2][k % 2]))
            return false;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x += LANES) {
            int row = y / QUARTER_SIDE, column = x / QUARTER_SIDE;
            Floats across = (lane_numbers() + (float)(x - lefts[column])) * (1 / QUARTER_STEP);
            Floats down = splat((float)(y - tops[row]) * (1 / QUARTER_STEP)), values[4];
            for (int channel = 0; channel < 4; channel++)
                values[channel] = vclamp(quadratic_at(fits[row][column][channel].factors, across, down), 0, 1);
            quantize(&picture, (Pixels){color_at(values), values[3]}, left + x, top + y, lanes_before(x, width));
        }
    return true;
}
