#include "base/image.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { ALIGNMENT = 64 };

size_t pixel_bytes(PixelFormat format) {
    static const size_t bytes[] = {[PIXELS_RGB8] = 3, [PIXELS_RGBA8] = 4, [PIXELS_RGBA16] = 8, [PIXELS_FLOAT] = 16};
    return bytes[format];
}

bool image_create(Image *image, int width, int height, PixelFormat format, Report *report) {
    size_t stride = (size_t)width * pixel_bytes(format);
    size_t bytes = (stride * (size_t)height / ALIGNMENT + 2) * ALIGNMENT;
    *image = (Image){width, height, format, stride, aligned_alloc(ALIGNMENT, bytes)};
    if (!image->pixels)
        return report_out_of_memory(report);
    ask_for_huge_pages(image->pixels, bytes);
    memset(image->pixels, 0, bytes);
    return true;
}

void image_free(Image *image) {
    free(image->pixels);
    *image = (Image){0};
}
