// A block of a blurred picture, which gathers its samples over many passes: see blur.c.
#pragma once

#include "trace/film/resolve.h"

// Each pixel shifts the pass's point of the lens by its own draw, which turns sharp copies into fine grain.
INLINE Aim aim_through_lens(const Packet *packet, const BlurSample *sample) {
    Aim aim = {.x = splat(sample->x), .y = splat(sample->y), .width = splat(0.5f)};
    if (packet->world->optics.lens_tilt > 0) {
        Draw draw = pixel_draw(packet->y, packet->x);
        Floats radius = vsqrt(vfract(draw.u + sample->lens_u)), turn = draw.v + sample->lens_v;
        aim.lens_x = radius * cosine_of_turns(turn);
        aim.lens_y = radius * sine_of_turns(turn);
    }
    return aim;
}

INLINE void add_to_block(Block *block, int at, Pixels pixels) {
    Floats values[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha};
    for (int channel = 0; channel < 4; channel++) {
        float *sums = &block->sums[channel][at];
        store_packet(sums, BLOCK_SIDE, load_packet(sums, BLOCK_SIDE) + values[channel]);
    }
}

static void sample_block(const Picture *picture, int left, int top, const BlurSample *sample, Block *block,
                         ThreadState *thread) {
    enum { ACROSS = BLOCK_SIDE / PACKET_WIDTH };
    unsigned mode = begin_flushing_to_zero();
    Flight flights[FLIGHTS];
    for (int k = 0; k < FLIGHTS; k++) {
        Packet *packet = &flights[k].packet;
        start_packet(packet, picture, thread);
        packet->index = splat((float)sample->index);
        packet->share = splat(1 / (float)sample->of);
        packet->lens_part = picture->world->optics.lens_tilt > 0 ? 2 / sqrtf((float)sample->of) : 0;
    }
    for (int y = 0; y < BLOCK_SIDE; y += FLIGHTS / ACROSS * PACKET_HEIGHT) {
        for (int k = 0; k < FLIGHTS; k++) {
            Packet *packet = &flights[k].packet;
            aim_packet(packet, left + k % ACROSS * PACKET_WIDTH, top + y + k / ACROSS * PACKET_HEIGHT);
            Mask inside = less(packet->x, splat((float)picture->image->width)) &
                          less(packet->y, splat((float)picture->image->height));
            Aim aim = aim_through_lens(packet, sample);
            launch(&flights[k], &aim, inside, NULL);
        }
        fly(flights, FLIGHTS);
        for (int k = 0; k < FLIGHTS; k++)
            add_to_block(block, (y + k / ACROSS * PACKET_HEIGHT) * BLOCK_SIDE + k % ACROSS * PACKET_WIDTH,
                         landed(&flights[k]));
    }
    block->samples++;
    end_flushing_to_zero(mode);
}

// The change is the fourth-power mean over the pixels, so that a few that still move count for much.
static void judge_block(const Picture *picture, Block *block) {
    Floats sum = splat(0);
    for (int at = 0; at < BLOCK_PIXELS; at += LANES) {
        Floats change = splat(0);
        for (int channel = 0; channel < 4; channel++) {
            Floats mean = load(&block->sums[channel][at]) / (float)block->samples;
            Floats shown = channel < 3 ? as_shown(picture, mean) : mean;
            change = vmax(change, vabs(shown - load(&block->shown[channel][at])));
            store(&block->shown[channel][at], shown);
        }
        sum += change * change * change * change;
    }
    float total = 0;
    for (int lane = 0; lane < LANES; lane++)
        total += sum[lane];
    block->change = sqrtf(sqrtf(total / BLOCK_PIXELS));
}

static void resolve_block(const Picture *picture, int left, int top, const Block *block) {
    int width = (int)minf(BLOCK_SIDE, (float)(picture->image->width - left));
    for (int y = 0; y < BLOCK_SIDE && top + y < picture->image->height; y++)
        for (int x = 0; x < width; x += LANES) {
            int count = width - x < LANES ? width - x : LANES;
            Floats means[4] = {0};
            for (int channel = 0; channel < 4; channel++) {
                memcpy(&means[channel], &block->sums[channel][y * BLOCK_SIDE + x], (size_t)count * sizeof(float));
                means[channel] /= (float)block->samples;
            }
            Vecs color = {means[0], means[1], means[2]};
            resolve(picture, (Pixels){color, means[3]}, color, left + x, top + y, count);
        }
}
