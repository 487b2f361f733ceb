// Image files: our Radiance reader, and the checks for a file that is cut short.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "media/decode/validate.h"
#include "media/picture.h"
#include "system/draft.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    png_is_valid(data, size);
    jpeg_is_valid(data, size);
    exr_is_valid(data, size);
    // The other kinds would only exercise libavcodec, on pictures as large as their headers care to say.
    if (size < 2 || memcmp(data, "#?", 2) != 0)
        return 0;
    int file = memfd_create("picture", 0);
    if (file < 0 || write_fully(file, 0, data, size))
        abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    Report report = {0};
    Image image;
    if (picture_read(path, true, NOWHERE, &image, &report) != (report.errors == 0))
        abort();
    image_free(&image);
    close(file);
    return 0;
}
