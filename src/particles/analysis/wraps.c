#include "particles/analysis/wraps.h"

enum { MIN_PARTICLES = 50, MIN_LEAPS = 5, STEPS_A_LEAP = 10 };

static void note_step(Wraps *wraps, int axis, double step, double extent) {
    if (fabs(step) > 0.7 * extent)
        wraps->leaps[axis]++;
    else if (fabs(step) > 0.3 * extent)
        wraps->strides[axis]++;
}

void wraps_watch(Wraps *wraps, const Snapshot *before, const Snapshot *snapshot) {
    wraps->ruled_out |=
        snapshot->cell.given || (snapshot->has_ids && !snapshot->numbered) || snapshot->count < MIN_PARTICLES;
    if (wraps->ruled_out)
        return;
    const Vec3 *positions = snapshot->positions.items;
    Bounds extent = wraps->started ? wraps->extent : BOUNDS_EMPTY;
    for (size_t row = 0; row < snapshot->count; row++)
        bounds_widen(&extent, positions[row], 0);
    wraps->extent = extent;
    wraps->started = true;
    if (before->count != snapshot->count)
        return;
    Vec3 size = vec_sub(extent.high, extent.low);
    for (size_t row = 0; row < snapshot->count; row++) {
        Vec3 step = vec_sub(positions[row], before->positions.items[row]);
        note_step(wraps, 0, step.x, size.x);
        note_step(wraps, 1, step.y, size.y);
        note_step(wraps, 2, step.z, size.z);
    }
    wraps->steps += snapshot->count;
}

Cell wraps_cell(const Wraps *wraps) {
    double periodic[3];
    size_t leaps = 0;
    for (int axis = 0; axis < 3; axis++) {
        periodic[axis] =
            wraps->leaps[axis] && !wraps->strides[axis] && wraps->leaps[axis] < wraps->steps / STEPS_A_LEAP;
        leaps += periodic[axis] ? wraps->leaps[axis] : 0;
    }
    if (wraps->ruled_out || leaps < MIN_LEAPS)
        return (Cell){0};
    Vec3 size = vec_sub(wraps->extent.high, wraps->extent.low);
    Affine frame = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}, wraps->extent.low};
    return cell_make(frame, vec3(periodic[0], periodic[1], periodic[2]));
}
