#include "load/model/spec.h"

static double longest_side(Bounds bounds) {
    Vec3 sides = vec_sub(bounds.high, bounds.low);
    return fmax(sides.x, fmax(sides.y, sides.z));
}

static Bounds move_bounds(const Affine *m, Bounds bounds) {
    return bounds_empty(bounds) ? bounds : (Bounds){affine_point(m, bounds.low), affine_point(m, bounds.high)};
}

bool model_spec_place(ModelSpec *spec, bool z_up, double fit, Report *report) {
    Reach *reach = &spec->reach;
    spec->to_object = z_up ? (Affine){.x = {1, 0, 0}, .y = {0, 0, -1}, .z = {0, 1, 0}} : AFFINE_IDENTITY;
    if (!reach_measure(&spec->motion, &spec->to_object, reach, report))
        return false;
    // A model that grows from nothing has no size at the start of its clip.
    Bounds box = longest_side(reach->start) > 1e-3 * longest_side(reach->bounds) ? reach->start : reach->bounds;
    double scale = fit / longest_side(box);
    if (!(scale > 0 && isfinite(scale)))
        return true;
    Vec3 foot = bounds_middle(box);
    foot.y = box.low.y;
    Affine fitting = {{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}, vec_scale(foot, -scale)};
    spec->to_object = affine_compose(&fitting, &spec->to_object);
    reach->start = move_bounds(&fitting, reach->start);
    reach->bounds = move_bounds(&fitting, reach->bounds);
    for (int k = 0; k < OUTLINE_POINTS; k++)
        reach->outline[k] = affine_point(&fitting, reach->outline[k]);
    return true;
}
