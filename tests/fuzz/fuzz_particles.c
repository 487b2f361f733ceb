// Opens the input as a particle file of any format, compressed or not.
#include "fuzz.h"
#include "play_bytes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const ParticleFormat named[] = {PARTICLE_FORMAT_XYZ, PARTICLE_FORMAT_LAMMPS, PARTICLE_FORMAT_PDB,
                                           PARTICLE_FORMAT_TABLE};
    play_bytes(data, size, size % 11 < COUNT_OF(named) ? named[size % 11] : PARTICLE_FORMAT_AUTO);
    return 0;
}
