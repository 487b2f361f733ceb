// Which element is nearest at each of a patch's samples. They are drawn from front to back, so that most of what is
// hidden is never looked at.
#pragma once

#include "trace/crowd/query.h"
#include "trace/crowd/raster.h"

// The packets of the patch that balls may cover: none where `left` is above `right` or `top` above `bottom`.
typedef struct {
    Floats left, right, top, bottom;
} Cover;

INLINE Cover cover_of(const DepthPatch *patch, Balls balls) {
    Disc disc = project_ball(&patch->view, balls.centre, balls.radius);
    Floats x = only(disc.bounded, disc.x - (float)patch->x + 0.5f),
           y = only(disc.bounded, disc.y - (float)patch->y + 0.5f);
    Floats reach_x = vselect(disc.bounded, disc.reach_x, splat(FAR_AWAY));
    Floats reach_y = vselect(disc.bounded, disc.reach_y, splat(FAR_AWAY));
    const float last = PATCH_SIDE - 0.5f;
    return (Cover){vfloor(vclamp(x - reach_x, 0, PATCH_SIDE) / (float)PACKET_WIDTH),
                   vfloor(vclamp(x + reach_x, -1, last) / (float)PACKET_WIDTH),
                   vfloor(vclamp(y - reach_y, 0, PATCH_SIDE) / (float)PACKET_HEIGHT),
                   vfloor(vclamp(y + reach_y, -1, last) / (float)PACKET_HEIGHT)};
}

// A bit for each packet of the rectangle where something as near as this could still show.
INLINE uint64_t open_packets(const DepthPatch *patch, int left, int right, int top, int bottom, float depth) {
    const uint64_t first_column = UINT64_MAX / ((1u << PATCH_COLUMNS) - 1);
    if (left > right || top > bottom)
        return 0;
    uint64_t columns = first_column * ((2u << right) - (1u << left)), open = 0;
    uint64_t rows = (UINT64_MAX << top * PATCH_COLUMNS) & (UINT64_MAX >> (64 - (bottom + 1) * PATCH_COLUMNS));
    for (int k = 0; k < PATCH_PACKETS; k += LANES)
        open |= (uint64_t)mask_bits(less(splat(depth), load(patch->farthest + k))) << k;
    return open & columns & rows;
}

INLINE Cover cover_of_both(Cover a, Cover b) {
    return (Cover){vmin(a.left, b.left), vmax(a.right, b.right), vmin(a.top, b.top), vmax(a.bottom, b.bottom)};
}

// A vector of the leaf's elements, from the one numbered `first`: the nearest first.
INLINE void draw_elements(DepthPatch *patch, const Member *member, BvhLink leaf, uint32_t first) {
    const Projection *view = &patch->view;
    Balls balls = placed_balls(member, leaf_balls(member, leaf, first, 0));
    Floats nearest = -balls.centre.z - balls.radius;
    Cover cover = cover_of(patch, balls);
    Mask left = positive(balls.radius) & less(balls.centre.z, balls.radius), clear = no_lanes();
    if (member->instance->kind == PRIMITIVE_BALLS) {
        clear = clear_of_eye(view, balls);
    } else {
        Balls ends = placed_balls(member, leaf_balls(member, leaf, first, 1));
        nearest = vmin(nearest, -ends.centre.z - ends.radius);
        cover = cover_of_both(cover, cover_of(patch, ends));
        left = positive(balls.radius + ends.radius) &
               (less(balls.centre.z, balls.radius) | less(ends.centre.z, ends.radius));
    }
    left &= first_lanes((int)(leaf_end(leaf) - first)) & at_most(cover.left, cover.right) &
            at_most(cover.top, cover.bottom) & less(nearest, splat(patch_farthest(patch)));
    while (any(left)) {
        int lane = first_lane(left & at_most(nearest, splat(-reduce_max(vselect(left, -nearest, splat(-INFINITY))))));
        left &= ~equal(to_ints(lane_numbers()), splat_int(lane));
        uint64_t open = open_packets(patch, (int)cover.left[lane], (int)cover.right[lane], (int)cover.top[lane],
                                     (int)cover.bottom[lane], nearest[lane]);
        if (mask_bits(clear) >> lane & 1) {
            Ball ball = {balls.centre.x[lane], balls.centre.y[lane], balls.centre.z[lane], balls.radius[lane]};
            float pixel = pixel_width_at(view, splat(-ball.z))[0];
            if (open && ball.radius < DOT_RADIUS * pixel) {
                patch->dots++;
                patch->dot_radii += ball.radius / pixel;
            }
            for (; open; open &= open - 1)
                draw_ball(patch, __builtin_ctzll(open), ball, member->first + first + (uint32_t)lane);
        } else if (open) {
            Element element = element_of(member, first + (uint32_t)lane);
            for (; open; open &= open - 1)
                draw_capsule(patch, __builtin_ctzll(open), &element);
        }
    }
}

// What a square of pixels can see. A point at depth d is in it for t = d / -direction.z.
INLINE Region region_in_view(const Projection *view, int x, int y, int side) {
    float half = (float)side / 2, reach = 1.42f * half * view->pixel;
    Rays middle = rays_through(view, splat((float)x + half - 0.5f), splat((float)y + half - 0.5f));
    return (Region){.origin = first_lane3(middle.origin),
                    .direction = first_lane3(middle.direction),
                    .radius = reach * view->spot,
                    .growth = reach * view->slope * -middle.direction.z[0],
                    .to = FAR_AWAY};
}

static void draw_member(DepthPatch *patch, const Member *member, const Region *in_world) {
    const Region region = region_in(member, in_world);
    float to_depth = -in_world->direction.z * member->scale, farthest = patch_farthest(patch);
    Waiting stack[STACK_SIZE], *top = stack;
    *top++ = (Waiting){member->bvh->root, 0};
    while (top > stack) {
        Waiting next = *--top;
        if (next.entry > farthest)
            continue;
        if (next.link & BVH_LEAF) {
            for (uint32_t part = leaf_first(next.link); part < leaf_end(next.link); part += LANES)
                draw_elements(patch, member, next.link, part);
            farthest = patch_farthest(patch);
            continue;
        }
        const BvhNode *node = &member->bvh->nodes.items[next.link];
        Waiting *bottom = top;
        for (int first = 0; first < BVH_WIDTH; first += LANES) {
            Span span = children_span(node, first, &region);
            Floats depth = span.from * to_depth;
            FOR_EACH_LANE (lane, real_children(node, first) & span_exists(span) & at_most(depth, splat(farthest)))
                wait_in_order(bottom, top++, (Waiting){node->children[first + lane], depth[lane]});
        }
    }
}

INLINE Mask hidden_sample(const World *world, const DepthPatch *patch, int index, int sample) {

    const SamplePacket *packet = &patch->packets[index];
    Mask drawn = ~equal(packet->ids[sample], splat_int(NO_ELEMENT)) & positive(packet->depths[sample]);
    Rays rays = sample_rays(patch, index, sample);
    return drawn & ~unblocked(world, rays, limit_for(drawn, packet->depths[sample] / -rays.direction.z), &ALL_BUT_CROWD,
                              NULL, false);
}

// The film can only lay the crowd over the rest. So where a pixel has both the crowd and something before it, rays
// bring that something into the layer too.
OUTLINE void hide_behind_others(const World *world, DepthPatch *patch, int index) {
    SamplePacket *packet = &patch->packets[index];
    Mask hidden[SAMPLES], shows = no_lanes(), found = no_lanes();
    // One sample of each quadrant tells whether the others are worth trying.
    for (int k = 0; k < SAMPLES && (k < 4 || any(found)); k++) {
        int sample = spread_sample(k);
        found |= hidden[sample] = hidden_sample(world, patch, index, sample);
        shows |= ~hidden[sample] & ~equal(packet->ids[sample], splat_int(NO_ELEMENT));
    }
    Ints instead = vselect_int(shows, splat_int(BY_RAYS), splat_int(NO_ELEMENT));
    for (int sample = 0; sample < SAMPLES && any(found); sample++)
        packet->ids[sample] = vselect_int(hidden[sample], instead, packet->ids[sample]);
}

INLINE float deepest_drawn(const DepthPatch *patch) {
    Floats deepest = splat(0);
    for (uint64_t left = patch->started; left; left &= left - 1)
        for (int sample = 0; sample < SAMPLES; sample++) {
            Floats depth = patch->packets[__builtin_ctzll(left)].depths[sample];
            deepest = vmax(deepest, only(less(depth, splat(FAR_AWAY)), depth));
        }
    return reduce_max(deepest);
}

static void draw_patch(DepthPatch *patch, const Picture *picture, int x, int y) {
    const Crowd *crowd = picture->crowd_members;
    patch->x = x;
    patch->y = y;
    patch->started = 0;
    for (int index = 0; index < PATCH_PACKETS; index++) {
        patch->packets[index].farthest = splat(FAR_AWAY);
        patch->farthest[index] = FAR_AWAY;
    }
    Region region = region_in_view(&patch->view, x, y, PATCH_SIDE);
    for (size_t k = 0; k < crowd->members.count; k++)
        draw_member(patch, &crowd->members.items[k], &region);
    if (!patch->started || !crowd->obstacles.count)
        return;
    region.to = deepest_drawn(patch) / -region.direction.z;
    if (others_in_region(crowd, &region))
        for (uint64_t left = patch->started; left; left &= left - 1)
            hide_behind_others(picture->world, patch, __builtin_ctzll(left));
}
