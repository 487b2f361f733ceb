// A tile in which there is nothing but a plain or graded sky needs no rays but one for each row.
#pragma once

#include "trace/film/resolve.h"
#include "trace/rays/sight.h"

// Says whether a row can go straight to the image, with one encoding for all of it.
INLINE bool is_even_row(const Picture *picture, int x, int y, int count) {
    return !picture->bloom && picture->image->format != PIXELS_FLOAT &&
           !(picture->crowd &&
             any(first_lanes(count) & positive(load(picture->crowd->planes[3] + y * picture->crowd->stride + x))));
}

static void render_sky(const Picture *shared, Flight *flight, int left, int top, int width, int height) {
    const Picture picture = *shared;
    const Aim centre = aim_at_centre();
    const Hits none = {splat(FAR_AWAY), splat_int(NO_INSTANCE), splat_int(0)};
    for (int first = 0; first < height; first += LANES) {
        // From the middle column, so that every tile of a row gets just the same.
        flight->packet.x = splat((float)(picture.image->width - 1) / 2);
        flight->packet.y = lane_numbers() + (float)(top + first);
        launch(flight, &centre, ~no_lanes(), &none);
        fly(flight, 1);
        Pixels rows = landed(flight);
        Vecs encoded = encode(&picture, rows.color);
        for (int row = 0, y = top + first; row < lanes_before(first, height); row++, y++) {
            Pixels sky = {broadcast_lane3(rows.color, row), broadcast_lane(rows.alpha, row)};
            Pixels shown = {broadcast_lane3(encoded, row), sky.alpha};
            for (int x = left; x < left + width; x += LANES) {
                int count = lanes_before(x, left + width);
                if (is_even_row(&picture, x, y, count))
                    quantize(&picture, shown, x, y, count);
                else
                    resolve(&picture, sky, sky.color, x, y, count);
            }
        }
    }
}
