// Arrows, curves and surfaces.
#include "load/parts/parts.h"

#include "load/keys/value.h"

static const Path *read_curve_points(Loader *loader, const Node *list) {
    if (list->count < 2) {
        node_error(loader, list, NULL, "a curve needs at least 2 points");
        return NULL;
    }
    const Vec3 *points = read_points(loader, list);
    if (!points)
        return NULL;
    bool closed = list->count > 3 && vec_length(vec_sub(points[0], points[list->count - 1])) == 0;
    return path_create(&loader->animation->arena, points, list->count, closed, loader->report);
}

const DiagramSpec *read_diagram(Loader *loader, const Node *object, const ObjectDraft *draft) {
    DiagramSpec spec = draft->diagram;
    if (draft->points && !(spec.path = read_curve_points(loader, draft->points)))
        return NULL;
    if (draft->spec.kind == OBJECT_CURVE && !node_find(object, "points") && !node_find(object, "at")) {
        node_error(loader, object, "as in at: [=cos(tau * p), =p, =sin(tau * p)]", "a curve needs points or at");
        return NULL;
    }
    return arena_copy(&loader->animation->arena, &spec, 1, sizeof spec, loader->report);
}
