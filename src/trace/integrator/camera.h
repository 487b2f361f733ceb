// Camera rays, and the packets of neighbouring pixels that they go out in.
#pragma once

#include "trace/integrator/shade.h"

enum { PACKET_WIDTH = LANES == 4 ? 2 : 4, PACKET_HEIGHT = LANES / PACKET_WIDTH };

// Light and coverage; the light is premultiplied.
typedef struct {
    Vecs color;
    Floats alpha;
} Pixels;

INLINE Floats packet_rows(void) {
    return vfloor(lane_numbers() / (float)PACKET_WIDTH);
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

INLINE void start_packet(Packet *packet, const Picture *picture, ThreadState *thread) {
    packet->x = packet->y = packet->index = packet->transparency = packet->found = splat(0);
    packet->share = splat(1);
    packet->detail = zero3();
    packet->world = picture->world;
    packet->picture = picture;
    packet->thread = thread;
    // They may be of another world.
    for (int depth = 0; depth < SHORTLIST_DEPTHS; depth++)
        for (int role = 0; role <= SHORTLIST_LIGHTS; role++)
            thread->shortlists[depth][role].spread = 0;
    packet->lens_part = 0;
    packet->budget_share = 1;
    packet->rays_left = RAYS_PER_SAMPLE_MAX;
}

INLINE void aim_packet(Packet *packet, int x, int y) {
    packet->x = packet_columns() + (float)x;
    packet->y = packet_rows() + (float)y;
}

// Where in the pixel (from its centre) and on the unit lens a ray starts, and how many pixels wide its ray cone is.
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
    Vecs direction = vnormalize((Vecs){place.x * optics->slope - aim->lens_x * optics->lens_tilt,
                                       place.y * optics->slope - aim->lens_y * optics->lens_tilt, splat(-1)});
    path->cones.rays = (Rays){origin, direction};
    path->cones.width = place.z * optics->spot;
    path->cones.spread = place.z * optics->slope * -direction.z;
    start_path(path, active);
    path->backdrop = place.y - direction.y * (1 / BACKDROP_SLOPE);
}

// A packet of camera rays on its way. Each step of one waits for the step before, so several go side by side, and the
// processor overlaps them.
typedef struct {
    Packet packet;
    Path path;
    Vecs radiance;
    Hits hits; // the first, where they are known
    bool knows_hits;
} Flight;

enum { FLIGHTS = 4 };

// A parallel view has one direction, in which a background image would be one colour.
OUTLINE void see_parallel_backdrop(Flight *flight, const Aim *aim) {
    const World *world = flight->packet.world;
    Path *path = &flight->path;
    if (!flight->knows_hits)
        flight->hits = nearest_hits(world, path->cones.rays, no_limit(path->active), NULL);
    flight->knows_hits = true;
    Mask escaped = path->active & ~did_hit(flight->hits);
    Vecs place = scaled(place_in_view(&flight->packet, aim), splat(BACKDROP_SLOPE));
    flight->radiance =
        only3(escaped, sky_image(&world->sky, vnormalize((Vecs){place.x, place.y, splat(-1)}), place.z, escaped));
    path->active &= ~escaped;
}

// The crowd is already drawn, so the first leg looks past it.
OUTLINE void look_past_crowd(Flight *flight) {

    flight->hits =
        nearest_hits(flight->packet.world, flight->path.cones.rays, no_limit(flight->path.active), &ALL_BUT_CROWD);
    flight->knows_hits = true;
}

// `known` is what the rays are already known to hit, or NULL.
INLINE void launch(Flight *flight, const Aim *aim, Mask active, const Hits *known) {
    Packet *packet = &flight->packet;
    start_camera_path(&flight->path, packet, aim, active);
    packet->transparency = packet->found = splat(0);
    flight->radiance = packet->detail = zero3();
    packet->rays_left = RAYS_PER_SAMPLE_MAX;
    packet->thread->rays[RAYS_CAMERA] += known ? 0 : count_lanes(active);
    flight->knows_hits = known;
    if (known)
        flight->hits = *known;
    else if (packet->picture->crowd)
        look_past_crowd(flight);
    if (packet->world->optics.slope == 0 && packet->world->sky.kind == BACKGROUND_IMAGE)
        see_parallel_backdrop(flight, aim);
}

INLINE void take_turns(Flight *flights, int count, bool simple) {
    for (unsigned going = (1u << count) - 1; going;)
        for (unsigned left = going; left; left &= left - 1) {
            int k = __builtin_ctz(left);
            Flight *flight = &flights[k];
            const Hits *known = flight->knows_hits ? &flight->hits : NULL;
            if (!(simple ? follow_simple_leg(&flight->packet, &flight->path, known, &flight->radiance)
                         : follow_any_leg(&flight->packet, &flight->path, known, &flight->radiance)))
                going &= ~(1u << k);
            flight->knows_hits = false;
        }
}

// In a simple world, rays among spheres and planes make no calls, so their vectors stay in registers.
OUTLINE void fly(Flight *flights, int count) {
    if (flights->packet.world->simple && !flights->packet.picture->crowd)
        take_turns(flights, count, true);
    else
        take_turns(flights, count, false);
}

// What is not a number comes out black.
INLINE Pixels landed(const Flight *flight) {
    Vecs radiance = flight->radiance;
    return (Pixels){{vclamp(radiance.x, 0, 1e30f), vclamp(radiance.y, 0, 1e30f), vclamp(radiance.z, 0, 1e30f)},
                    vclamp(1 - flight->packet.transparency, 0, 1)};
}
