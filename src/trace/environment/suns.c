// A sun or a lamp casts a shadow too sharp to be shared between pixels, so it becomes a light of its own.
#include "trace/environment/panorama.h"

// The cosine, about 7 degrees, out to which the sky round a sun is measured.
static const double RING_REACH = 0.9925;

// Of the power that is left, the least that makes a sun.
static const double SUN_SHARE = 0.04;

// The texels that may lie within RING_REACH of one.
typedef struct {
    int first, end;
    Vec3 axis;
} Patch;

static Patch brightest_patch(const Panorama *panorama) {
    int best = 0, width = panorama->width;
    double greatest = 0;
    for (int k = 0; k < width * panorama->height; k++) {
        double luminance = luminance_of(panorama->texels[k]);
        best = luminance > greatest ? k : best;
        greatest = luminance > greatest ? luminance : greatest;
    }
    int row = best / width, reach = (int)(acos(RING_REACH) / M_PI * panorama->height) + 1;
    return (Patch){(row > reach ? row - reach : 0) * width,
                   (row + reach < panorama->height ? row + reach + 1 : panorama->height) * width,
                   panorama->directions[best]};
}

// The root of the mean square, so that the corner of a large light has little above it.
static double ring_luminance(const Panorama *panorama, Patch patch) {
    double sum = 0, count = 0;
    for (int k = patch.first; k < patch.end; k++) {
        double cosine = vec_dot(panorama->directions[k], patch.axis), luminance = luminance_of(panorama->texels[k]);
        bool in_ring = cosine > RING_REACH && cosine <= SUN_REACH;
        sum += in_ring ? luminance * luminance : 0;
        count += in_ring;
    }
    return sqrt(sum / fmax(count, 1));
}

// The part of a texel that belongs to the sun.
static double sun_part(const Panorama *panorama, Patch patch, double sky, int k) {
    double luminance = luminance_of(panorama->texels[k]);
    return vec_dot(panorama->directions[k], patch.axis) > SUN_REACH && luminance > sky ? 1 - sky / luminance : 0;
}

static bool extract_sun(Panorama *panorama, Sun *sun) {
    Patch patch = brightest_patch(panorama);
    double sky = ring_luminance(panorama, patch);
    Vec3 color = {0}, pull = {0};
    for (int k = patch.first; k < patch.end; k++) {
        Vec3 own = vec_scale(panorama->texels[k],
                             sun_part(panorama, patch, sky, k) * panorama->solid_angles[k / panorama->width]);
        color = vec_add(color, own);
        pull = vec_add(pull, vec_scale(panorama->directions[k], luminance_of(own)));
    }
    if (!(luminance_of(color) > SUN_SHARE * panorama_power(panorama)))
        return false;
    for (int k = patch.first; k < patch.end; k++)
        panorama->texels[k] = vec_scale(panorama->texels[k], 1 - sun_part(panorama, patch, sky, k));
    // An even disc of radius r has a mean cosine of 1 - r^2 / 4. It is no smaller than a texel.
    double texel = M_PI / panorama->height, spread = 4 * (1 - vec_length(pull) / luminance_of(color));
    *sun = (Sun){float3(vec_normalize(pull)), float3(vec_scale(color, 1 / M_PI)),
                 (float)sqrt(fmax(spread, texel * texel / 6))};
    return true;
}

void extract_suns(Panorama *panorama, EnvironmentMap *map) {
    while (map->sun_count < SUNS_MAX && extract_sun(panorama, &map->suns[map->sun_count]))
        map->sun_count++;
}
