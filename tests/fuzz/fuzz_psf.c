// Takes the input for a topology; the corpus is of the format `psf`.
#include "fuzz.h"
#include "play_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    play_as_topology(data, size);
    return 0;
}
