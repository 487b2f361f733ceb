#include "fuzz.h"

#include "load_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Animation *animation = load_or_refuse(save_bytes("s.ray", data, size), NULL);
    if (animation)
        animation_free(animation);
    return 0;
}
