// Gathers the few lanes that matter, from packet after packet, until they fill one.
#pragma once

#include "trace/simd/compact.h"

enum { QUEUE_FIELDS_MAX = 16 };

typedef struct {
    float fields[QUEUE_FIELDS_MAX][2 * LANES];
    int count;
} LaneQueue;

// `record` is a struct of nothing but vectors. The queue must hold less than a packet.
#define queue_push(queue, record, lanes) push_vectors(queue, record, sizeof *(record) / sizeof(Floats), lanes)

// Takes the last that came, a packet at most, and gives their lanes. The spare lanes repeat the first.
#define queue_pop(queue, record) pop_vectors(queue, record, sizeof *(record) / sizeof(Floats))

INLINE void push_vectors(LaneQueue *queue, const void *vectors, size_t count, Mask lanes) {
#pragma GCC unroll 16
    for (size_t k = 0; k < count; k++)
        store_compact(queue->fields[k] + queue->count, load((const float *)vectors + k * LANES), lanes);
    queue->count += count_lanes(lanes);
}

INLINE Mask pop_vectors(LaneQueue *queue, void *vectors, size_t count) {
    int taken = queue->count < LANES ? queue->count : LANES, first = queue->count -= taken;
    Mask lanes = first_lanes(taken);
#pragma GCC unroll 16
    for (size_t k = 0; k < count; k++)
        store((float *)vectors + k * LANES,
              vselect(lanes, load(queue->fields[k] + first), splat(queue->fields[k][first])));
    return lanes;
}
