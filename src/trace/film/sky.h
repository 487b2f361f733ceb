// A tile in which there is nothing but a plain or graded sky needs no rays but one for each row.
#pragma once

#include "trace/film/resolve.h"

// So many instances may be tried one by one for each tile. More are taken together, by their hierarchies' boxes.
enum { INSTANCES_TRIED_MAX = 64 };

// The four sides of what a part of the picture sees: a point p is outside one where dot(normal, p) > offset.
typedef struct {
    Float3 normals[4];
    float offsets[4];
    float left, right, bottom, top; // on the picture, with y from -1 to 1
} Frustum;

static Frustum frustum_of(const Picture *picture, int x, int y, int width, int height) {
    const Optics *optics = &picture->world->optics;
    float pixel = 2 / (float)picture->image->height;
    Frustum frustum = {.left = ((float)x - (float)picture->image->width / 2) * pixel, .top = 1 - (float)y * pixel};
    frustum.right = frustum.left + (float)width * pixel;
    frustum.bottom = frustum.top - (float)height * pixel;
    const float sides[] = {-frustum.left, frustum.right, -frustum.bottom, frustum.top};
    for (int k = 0; k < 4; k++) {
        float outward = k % 2 ? 1 : -1;
        frustum.normals[k] = (Float3){k < 2 ? outward : 0, k < 2 ? 0 : outward, sides[k] * optics->slope};
        frustum.offsets[k] = sides[k] * optics->spot;
    }
    return frustum;
}

static bool misses_ball(const Frustum *frustum, Ball ball) {
    for (int k = 0; k < 4; k++) {
        Float3 n = frustum->normals[k];
        if (n.x * ball.x + n.y * ball.y + n.z * ball.z - frustum->offsets[k] > ball.radius * sqrtf(1 + n.z * n.z))
            return true;
    }
    return false;
}

static bool misses_box(const Frustum *frustum, Aabb box) {
    for (int k = 0; k < 4; k++) {
        Float3 n = frustum->normals[k];
        if (minf(n.x * box.low.x, n.x * box.high.x) + minf(n.y * box.low.y, n.y * box.high.y) +
                minf(n.z * box.low.z, n.z * box.high.z) >
            frustum->offsets[k])
            return true;
    }
    return false;
}

// No ray meets a plane if those at the corners all head away from it, on one side.
static bool misses_plane(const Frustum *frustum, const Optics *optics, const Instance *plane) {
    const Transform *to_local = &plane->to_local;
    int above = 0, below = 0;
    for (int corner = 0; corner < 4; corner++) {
        float across = to_local->x.y * (corner & 1 ? frustum->right : frustum->left) +
                       to_local->y.y * (corner & 2 ? frustum->top : frustum->bottom);
        float height = across * optics->spot + to_local->origin.y, climb = across * optics->slope - to_local->z.y;
        above += height > 0 && climb >= 0;
        below += height < 0 && climb <= 0;
    }
    return above == 4 || below == 4;
}

static bool sees_only_sky(const Picture *picture, int x, int y, int width, int height) {
    const World *world = picture->world;
    if (world->sky.kind != BACKGROUND_GRADIENT && world->sky.kind != BACKGROUND_TRANSPARENT)
        return false;
    Frustum frustum = frustum_of(picture, x - 1, y - 1, width + 2, height + 2);
    for (size_t k = 0; k < world->planes.count; k++)
        if (!misses_plane(&frustum, &world->optics, &world->instances.items[world->planes.items[k]]))
            return false;
    if (world->instances.count > INSTANCES_TRIED_MAX)
        return (!world->sphere_bvh.count || misses_box(&frustum, world->sphere_bvh.box)) &&
               (!world->other_bvh.count || misses_box(&frustum, world->other_bvh.box));
    for (size_t k = 0; k < world->instances.count; k++) {
        const Instance *instance = &world->instances.items[k];
        if (instance->kind != PRIMITIVE_NONE && instance->kind != PRIMITIVE_ENDLESS_PLANE &&
            !(picture->crowd && instance->flags & INSTANCE_CROWD) && !misses_ball(&frustum, instance->bound))
            return false;
    }
    return true;
}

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
