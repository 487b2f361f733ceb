// Plays the input in the format `mmcif`, and takes it for a topology.
#include "fuzz.h"
#include "play_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    play_bytes(data, size, PARTICLE_FORMAT_MMCIF);
    play_as_topology(data, size);
    return 0;
}
