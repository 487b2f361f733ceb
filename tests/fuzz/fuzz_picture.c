// Image files: our Radiance reader, the checks for a file that is cut short, and the readers of metadata.
#include <stdlib.h>
#include <string.h>

#include "media/decode/metadata.h"
#include "media/decode/validate.h"
#include "media/picture.h"
#include "system/foreign.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_metadata(const uint8_t *data, size_t size, int (*orientation)(const uint8_t *, size_t),
                           size_t (*strip)(uint8_t *, size_t)) {
    int found = orientation(data, size);
    uint8_t *copy = malloc(size);
    if (!copy || found < 1 || found > 8 || (strip && strip(memcpy(copy, data, size), size) > size))
        abort();
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2)
        return 0;
    check_metadata(data, size, png_orientation, png_is_valid(data, size) ? png_strip : NULL);
    check_metadata(data, size, jpeg_orientation, jpeg_is_valid(data, size) ? jpeg_strip : NULL);
    check_metadata(data, size, webp_orientation, NULL);
    check_metadata(data, size, tiff_orientation, NULL);
    exr_is_valid(data, size);
    gif_is_valid(data, size);
    tga_is_valid(data, size);
    bmp_is_valid(data, size);
    webp_is_valid(data, size);
    foreign_format("", data, size);
    // The other kinds would only exercise libavcodec, on pictures as large as their headers care to say.
    if (memcmp(data, "#?", 2) != 0)
        return 0;
    Report report = {0};
    Image image;
    if (picture_decode(&(PictureFile){"picture", NOWHERE, data, size, false}, &image, &report) != (report.errors == 0))
        abort();
    image_free(&image);
    return 0;
}
