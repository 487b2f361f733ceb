// Takes the samples of a blurred picture's blocks.
#pragma once

#include "trace/integrator/camera.h"
#include "trace/passes/blocks.h"

// Packets on their way, and where each belongs.
typedef struct {
    Flight flights[FLIGHTS];
    struct {
        float *sums;
        float kept, weight; // of what is there, and of this sample
    } homes[FLIGHTS];
    int count;
} Sortie;

// What stays the same for all the samples of a packet's pixels.
typedef struct {
    Floats x, y;
    SobolPoint lens; // of the first sample, with `shared_cells`
    Mask active;
    uint32_t block;
    int first; // of the block's pixels
} BlockPacket;

// With `shared_cells`, all of a block's pixels take their sample from the same cell of the lens, so that their rays
// keep together, and share that cell out between them.
INLINE void start_block_packet(BlockPacket *at, const Picture *picture, const Blocks *blocks, int column, int row) {
    int samples = blocks->blocks[at->block].samples, digits = __builtin_ctz((unsigned)samples);
    Floats pixel = lane_numbers() + (float)at->first, down = vfloor(pixel / (float)BLOCK_SIDE);
    at->x = pixel - down * (float)BLOCK_SIDE + (float)((column - 1) * BLOCK_SIDE);
    at->y = down + (float)((row - 1) * BLOCK_SIDE);
    at->active = all_lanes_if(blocks->adaptive) |
                 (less(at->x, splat((float)picture->image->width)) & less(at->y, splat((float)picture->image->height)));
    if (blocks->shared_cells) {
        SobolPoint cell = sobol_point(splat_bits(at->block * (uint32_t)samples), DIMENSION_LENS);
        SobolPoint own = sobol_point(morton_code(to_ints(at->x), to_ints(at->y)), DIMENSION_PIXEL);
        at->lens = (SobolPoint){cell.u ^ own.u >> digits / 2, cell.v ^ own.v >> (digits + 1) / 2};
    }
}

// Under a lens an adaptive picture takes the place in the pixel from the place on the lens, a quarter turn round. The
// two blurs then add up to one disc, as wide as they should be together, and two dimensions converge far sooner than
// four.
INLINE Aim draw_aim(const Packet *packet, const Blocks *blocks, const BlockPacket *at, int index) {
    const float pixel_radius = 0.57735f; // of the disc whose variance is a pixel's
    int samples = blocks->blocks[at->block].samples;
    Floats width = splat(minf(1.5f / sqrtf((float)samples), blocks->adaptive ? 0.4f : 1));
    bool has_lens = packet->world->optics.lens_tilt > 0;
    Bits number = blocks->shared_cells ? splat_bits(0)
                                       : sample_number(packet->x, packet->y, packet->index, splat((float)samples));
    if (has_lens && blocks->adaptive) {
        Vecs lens = sample_disc(blocks->shared_cells ? sobol_nth(at->lens, (uint32_t)index)
                                                     : sobol_nth(sobol_point(number, DIMENSION_LENS), 0));
        // The picture's y runs down, and the lens's up.
        return (Aim){pixel_radius * lens.y, pixel_radius * lens.x, lens.x, lens.y, width};
    }
    Uvs place = sobol_nth(sobol_point(number, DIMENSION_PIXEL), 0);
    // The middles of the strata measure an edge better than any other places in them.
    if (!blocks->adaptive) {
        Floats strata = power_of_two_from(splat((float)samples));
        place = (Uvs){(vfloor(place.u * strata) + 0.5f) / strata, (vfloor(place.v * strata) + 0.5f) / strata};
    }
    Vecs lens = has_lens ? sample_disc(sobol_nth(sobol_point(number, DIMENSION_LENS), 0)) : zero3();
    return (Aim){place.u - 0.5f, place.v - 0.5f, lens.x, lens.y, width};
}

static void land_sortie(const Blocks *blocks, Sortie *sortie) {
    fly(sortie->flights, sortie->count);
    for (int k = 0; k < sortie->count; k++) {
        Pixels pixels = landed(&sortie->flights[k]);
        Floats values[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha};
        float kept = sortie->homes[k].kept, weight = sortie->homes[k].weight;
        for (int channel = 0; channel < blocks->channels; channel++) {
            float *sums = sortie->homes[k].sums + channel * BLOCK_PIXELS;
            store(sums, (kept > 0 ? load(sums) * kept : splat(0)) + values[channel] * weight);
        }
    }
    sortie->count = 0;
}

INLINE void add_to_sortie(const Blocks *blocks, Sortie *sortie, const BlockPacket *at, int index) {
    const Block *block = &blocks->blocks[at->block];
    int half = index >= block->samples / 2;
    float share = 1 / (float)block->samples;
    Flight *flight = &sortie->flights[sortie->count];
    Packet *packet = &flight->packet;
    float *sums = sortie->homes[sortie->count].sums = &blocks->sums[at->block].halves[half][0][at->first];
    sortie->homes[sortie->count].kept = index == half * (block->samples / 2) ? block->kept : 1;
    sortie->homes[sortie->count].weight = (1 - block->kept) * share;
    for (int channel = 0; channel < 3; channel++)
        __builtin_prefetch(sums + channel * BLOCK_PIXELS, 1);
    packet->x = at->x;
    packet->y = at->y;
    packet->index = splat((float)index);
    packet->share = splat(share);
    packet->lens_part = packet->world->optics.lens_tilt > 0 ? 0.7f * sqrtf(share) : 0;
    Aim aim = draw_aim(packet, blocks, at, index);
    launch(flight, &aim, at->active, NULL);
    if (++sortie->count == FLIGHTS)
        land_sortie(blocks, sortie);
}

// A block's sample number k is taken at moment k. In the pilot, though, each of four neighbours has a pair of moments
// of its own, so that between them they see more of what moves.
static void sample_blocks(const Picture *picture, const Blocks *blocks, const uint32_t *chosen, size_t count,
                          int moment, ThreadState *thread) {
    unsigned mode = begin_flushing_to_zero();
    Sortie sortie;
    sortie.count = 0;
    for (int k = 0; k < FLIGHTS; k++)
        start_packet(&sortie.flights[k].packet, picture, thread);
    for (size_t k = 0; k < count; k++) {
        int block = (int)chosen[k], samples = blocks->blocks[block].samples, first = moment, end = moment + 1;
        int column = block % blocks->columns, row = block / blocks->columns;
        if (moment == EVERY_MOMENT) {
            first = 0;
            end = samples;
        } else if (blocks->adaptive && samples == PILOT_SAMPLES) {
            first -= PILOT_SAMPLES * (column % 2 + row % 2 * 2);
            end = first + 1;
        }
        if (first < 0 || first >= samples)
            continue;
        for (BlockPacket at = {.block = chosen[k]}; at.first < BLOCK_PIXELS; at.first += LANES) {
            start_block_packet(&at, picture, blocks, column, row);
            for (int index = first; index < end && (index % 64 < 63 || !report_cancelled(picture->report)); index++)
                add_to_sortie(blocks, &sortie, &at, index);
        }
    }
    if (sortie.count)
        land_sortie(blocks, &sortie);
    end_flushing_to_zero(mode);
}
