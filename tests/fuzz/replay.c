// Stands in for libFuzzer: gives the fuzz target each file that is named.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "fuzz.h"

// The block is no longer than the input, so that a sanitizer sees a read past its end.
static bool replay(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    struct stat facts = {0};
    bool sized = fstat(fileno(file), &facts) == 0;
    size_t size = (size_t)facts.st_size;
    uint8_t *data = sized ? malloc(size ? size : 1) : NULL;
    bool whole = data && fread(data, 1, size, file) == size;
    fclose(file);
    if (whole)
        LLVMFuzzerTestOneInput(data, size);
    free(data);
    return whole;
}

int main(int count, char **paths) {
    if (count < 2) {
        fputs("there is no input to replay\n", stderr);
        return EXIT_FAILURE;
    }
    for (int k = 1; k < count; k++) {
        fprintf(stderr, "%s\n", paths[k]);
        if (!replay(paths[k])) {
            perror("cannot read it");
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
