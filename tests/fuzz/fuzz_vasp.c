// Plays the input in the format `vasp`.
#include "fuzz.h"
#include "play_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    play_bytes(data, size, PARTICLE_FORMAT_VASP);
    return 0;
}
