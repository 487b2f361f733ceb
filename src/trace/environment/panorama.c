#include "trace/environment/panorama.h"

#include "scene/texture.h"

bool panorama_create(Panorama *panorama, int height, Report *report) {
    int width = 2 * height;
    size_t count = (size_t)width * height;
    Vec3 *memory = allocate(2 * count + (size_t)height, sizeof *memory, report);
    if (!memory)
        return false;
    *panorama = (Panorama){width, height, memory, memory + count, (double *)(memory + 2 * count)};
    for (int x = 0; x < width; x++) {
        double longitude = 2 * M_PI * ((x + 0.5) / width - 0.5);
        panorama->directions[x] = vec3(sin(longitude), 0, -cos(longitude));
    }
    for (int y = height - 1; y >= 0; y--) {
        double polar = M_PI * (y + 0.5) / height, ring = sin(polar), up = cos(polar);
        panorama->solid_angles[y] = 2 * M_PI / width * (cos(M_PI * y / height) - cos(M_PI * (y + 1) / height));
        for (int x = 0; x < width; x++)
            panorama->directions[y * width + x] =
                vec3(ring * panorama->directions[x].x, up, ring * panorama->directions[x].z);
    }
    return true;
}

// By area, so that a sun of one texel keeps its power whatever the two sizes are.
static void resample(Panorama *panorama, const Texture *image) {
    int level = 0;
    while (level + 1 < image->level_count && image->levels[level + 1].height >= panorama->height &&
           image->levels[level + 1].width >= panorama->width)
        level++;
    int width = image->levels[level].width, height = image->levels[level].height;
    double step_x = (double)width / panorama->width, step_y = (double)height / panorama->height;
    for (int y = 0; y < panorama->height; y++)
        for (int row = (int)(y * step_y); row < (y + 1) * step_y && row < height; row++) {
            double down = (fmin(row + 1, (y + 1) * step_y) - fmax(row, y * step_y)) / step_y;
            for (int x = 0; x < panorama->width; x++)
                for (int column = (int)(x * step_x); column < (x + 1) * step_x && column < width; column++) {
                    double across = clamp((x + 1) * step_x, column, column + 1) - clamp(x * step_x, column, column + 1);
                    Vec3 *texel = &panorama->texels[y * panorama->width + x];
                    *texel =
                        vec_add(*texel, vec_scale(texture_color(image, level, column, row), down * across / step_x));
                }
        }
}

void panorama_fill(Panorama *panorama, PanoramaKind kind, const Texture *image) {
    if (kind == PANORAMA_WHOLE || kind == PANORAMA_WITH_SUNS) {
        resample(panorama, image);
        return;
    }
    for (int k = 0; k < panorama->width * panorama->height; k++) {
        double part = kind == PANORAMA_EVEN ? 1 : clamp(0.5 + panorama->directions[k].y, 0, 1);
        double value = part * part * (3 - 2 * part);
        panorama->texels[k] = vec3(value, value, value);
    }
}

void panorama_shrink(const Panorama *from, Panorama *to) {
    int factor = from->height / to->height;
    for (int y = 0; y < from->height; y++) {
        double share = from->solid_angles[y] / to->solid_angles[y / factor];
        for (int x = 0; x < from->width; x++) {
            Vec3 *texel = &to->texels[y / factor * to->width + x / factor];
            *texel = vec_add(*texel, vec_scale(from->texels[y * from->width + x], share));
        }
    }
}

Vec3 panorama_at(const Panorama *panorama, Vec3 direction) {
    double u, v;
    panorama_place(direction, &u, &v);
    double x = (u + 1) * panorama->width - 0.5, y = clamp(v * panorama->height - 0.5, 0, panorama->height - 1.001);
    int left = (int)x % panorama->width, right = (left + 1) % panorama->width;
    const Vec3 *upper = panorama->texels + (int)y * panorama->width, *lower = upper + panorama->width;
    return vec_lerp(vec_lerp(upper[left], upper[right], x - (int)x), vec_lerp(lower[left], lower[right], x - (int)x),
                    y - (int)y);
}

double panorama_power(const Panorama *panorama) {
    double power = 0;
    for (int k = 0; k < panorama->width * panorama->height; k++)
        power += luminance_of(panorama->texels[k]) * panorama->solid_angles[k / panorama->width];
    return power;
}

PackedColor pack_color(Vec3 color) {
    int exponent;
    frexp(clamp(fmax(color.x, fmax(color.y, color.z)) * 1.001, 0x1p-15, 0x1.fp15), &exponent);
    double scale = ldexp(1, 9 - exponent);
    return (PackedColor)clamp(color.x * scale + 0.5, 0, 511) | (PackedColor)clamp(color.y * scale + 0.5, 0, 511) << 9 |
           (PackedColor)clamp(color.z * scale + 0.5, 0, 511) << 18 | (PackedColor)(exponent + 15) << 27;
}
