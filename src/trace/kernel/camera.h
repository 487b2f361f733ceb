// Camera rays, and the packets of neighbouring pixels that they go out in.
#pragma once

#include "trace/kernel/shade.h"

enum { PACKET_WIDTH = LANES == 4 ? 2 : 4, PACKET_HEIGHT = LANES / PACKET_WIDTH };

// Light and coverage; the light is premultiplied.
typedef struct {
    Vecs color;
    Floats alpha;
} Pixels;

INLINE Floats packet_rows(void) {
    return round_down(lane_numbers() / (float)PACKET_WIDTH);
}

INLINE Floats packet_columns(void) {
    return lane_numbers() - packet_rows() * (float)PACKET_WIDTH;
}

INLINE Floats load_packet(const float *from, int stride) {
    Floats value;
    for (int row = 0; row < PACKET_HEIGHT; row++)
        memcpy((float *)&value + row * PACKET_WIDTH, from + row * stride, PACKET_WIDTH * sizeof(float));
    return value;
}

INLINE void store_packet(float *to, int stride, Floats value) {
    for (int row = 0; row < PACKET_HEIGHT; row++)
        memcpy(to + row * stride, (const float *)&value + row * PACKET_WIDTH, PACKET_WIDTH * sizeof(float));
}

INLINE Packet packet_for(const Picture *picture, Workbench *bench) {
    return (Packet){.world = picture->world, .picture = picture, .rays = bench->rays, .share = splat(1), .zeal = 1};
}

INLINE void aim_packet(Packet *packet, int x, int y) {
    packet->x = packet_columns() + (float)x;
    packet->y = packet_rows() + (float)y;
}

// Where in the pixel (from its centre) and on the unit lens a ray starts, and how many pixels wide its beam is.
typedef struct {
    Floats x, y, lens_x, lens_y, width;
} Aim;

INLINE Aim aim_at_centre(void) {
    return (Aim){splat(0), splat(0), splat(0), splat(0), splat(1)};
}

// On the picture, with y from -1 at the bottom to 1 at the top.
INLINE Vecs place_in_view(const Packet *packet, const Aim *aim) {
    const Image *image = packet->picture->image;
    float pixel = 2 / (float)image->height;
    return (Vecs){(packet->x - (float)(image->width - 1) / 2 + aim->x) * pixel,
                  ((float)(image->height - 1) / 2 - packet->y - aim->y) * pixel, aim->width * pixel};
}

INLINE void start_camera_path(Path *path, const Packet *packet, const Aim *aim, Mask active) {
    const Optics *optics = &packet->world->optics;
    Vecs place = place_in_view(packet, aim);
    Vecs origin = {place.x * optics->spot + aim->lens_x * optics->lens_shift,
                   place.y * optics->spot + aim->lens_y * optics->lens_shift, splat(0)};
    Vecs direction = unit((Vecs){place.x * optics->slope - aim->lens_x * optics->lens_tilt,
                                 place.y * optics->slope - aim->lens_y * optics->lens_tilt, splat(-1)});
    path->beams.rays = (Rays){origin, direction};
    path->beams.width = place.z * optics->spot;
    path->beams.spread = place.z * optics->slope * -direction.z;
    path->active = path->sharp = active;
    path->weight = grey(splat(1));
    path->importance = splat(1);
    path->depth = path->bounces = 0;
    path->seed = (Bits)splat_int(0);
    path->backdrop = place.y - direction.y * (1 / BACKDROP_SLOPE);
    path->sees_backdrop = true;
}

// A parallel view has one direction, in which a background image would be one colour.
OUTLINE Vecs follow_parallel_view(Packet *packet, const Aim *aim, Path *path, const Hits *known) {
    Hits hits = known ? *known : nearest_hits(packet->world, path->beams.rays, no_limit(path->active));
    Mask escaped = path->active & ~did_hit(hits);
    Vecs place = scaled(place_in_view(packet, aim), splat(BACKDROP_SLOPE));
    Vecs backdrop = sky_image(&packet->world->sky, unit((Vecs){place.x, place.y, splat(-1)}), place.z, escaped);
    return pick3(escaped, backdrop, follow(packet, path, &hits));
}

// `known` is what the rays are already known to hit, or NULL. What is not a number comes out black.
INLINE Pixels trace_samples(Packet *packet, const Aim *aim, Mask active, const Hits *known) {
    const World *world = packet->world;
    Path path;
    start_camera_path(&path, packet, aim, active);
    packet->transparency = splat(0);
    packet->detail = zero3();
    packet->rays_left = RAYS_PER_SAMPLE_MOST;
    packet->rays[RAYS_CAMERA] += known ? 0 : count_lanes(active);
    Vecs color = world->optics.slope == 0 && world->sky.kind == BACKGROUND_IMAGE
                     ? follow_parallel_view(packet, aim, &path, known)
                     : follow(packet, &path, known);
    return (Pixels){{within(color.x, 0, 1e30f), within(color.y, 0, 1e30f), within(color.z, 0, 1e30f)},
                    within(1 - packet->transparency, 0, 1)};
}
