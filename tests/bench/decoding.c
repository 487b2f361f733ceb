// decoding FILE: decodes each snapshot of a trajectory on one thread, and prints their count and the CPU seconds.
#include <stdio.h>
#include <time.h>

#include "particles/dataset/cache.h"

int main(int count, char **words) {
    Report report = {0};
    ParticleData *data = count == 2 ? particles_open(&(ParticleOptions){.file.text = words[1]}, &report) : NULL;
    if (!data)
        return EXIT_FAILURE;
    Cache cache;
    cache_start(&cache, data, NULL);
    clock_t began = clock();
    bool read = cache_reserve(&cache, 0, &report);
    for (size_t k = 0; read && k < data->snapshots; k++)
        read = cache_get(&cache, k, &report);
    printf("%zu %f\n", data->snapshots, (double)(clock() - began) / CLOCKS_PER_SEC);
    cache_free(&cache);
    particles_close(data);
    return read ? EXIT_SUCCESS : EXIT_FAILURE;
}
