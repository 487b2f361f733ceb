#include "load/model/start.h"

#include "load/model/spec.h"

enum { FIT = 2, SECONDS_A_TURN = 8 };

// A turn lasts a whole number of clips, so that the movie loops.
static void add_movie(double clip, Buffer *out) {
    double seconds = clip > 0 ? clip * fmax(round(SECONDS_A_TURN / clip), 1) : SECONDS_A_TURN;
    buffer_printf(out, "movie: {duration: %.6gs, loop: true}", seconds);
    if (clip > 0)
        buffer_printf(out, " # its clip lasts %.6gs", clip);
    buffer_add(out, "\n");
}

// A flat thing is seen from higher up.
static void add_camera(Bounds bounds, Buffer *out) {
    Vec3 sides = vec_sub(bounds.high, bounds.low);
    double flatness = clamp(1 - sides.y / fmax(fmin(sides.x, sides.z), 1e-9), 0, 1);
    buffer_printf(out,
                  "camera: # with no distance, it keeps the model in view\n"
                  "  fov: 24\n"
                  "  orbit: {elevation: %.0f}\n",
                  14 + 22 * flatness * flatness);
}

static void add_objects(const char *path, const ModelSpec *spec, Buffer *out) {
    const Model *model = spec->motion.model;
    Bounds bounds = spec->reach.bounds;
    Vec3 middle = bounds_middle(bounds);
    buffer_add(out, "objects:\n"
                    "  - name: model\n"
                    "    shape: model\n"
                    "    file: ");
    buffer_json_string(out, path);
    buffer_printf(out, "\n    fit: %d # its longest side; it is centred, and stands on the floor\n", FIT);
    if (hypot(middle.x, middle.z) > 0.1 * FIT)
        buffer_printf(out, "    pivot: [%.3g, 0, %.3g] # the middle of its clip's path\n", middle.x, middle.z);
    buffer_printf(out,
                  "    spin: {angle: {0%%: -30, 100%%: 330}}\n"
                  "    # up: %s # if it lies on its back\n"
                  "    # material: {color: gold, metallic: 1, roughness: 0.3} # in place of its own\n",
                  model->z_up ? "y" : "z");
    if (model->clip_count > 1)
        buffer_printf(out, "    # clip: 1 # a name, an index from 0 to %zu, all or none\n", model->clip_count - 1);
    buffer_add(out, "  - name: floor\n"
                    "    shape: plane\n"
                    "    shadow_only: true\n");
    // The floor lies a hair below the model, which may have a flat underside or be flat altogether.
    buffer_printf(out, "    position: [0, %.4g, 0]\n", fmin(bounds.low.y, 0) - 0.001);
}

void start_for_model(Loader *loader, const char *path, Buffer *out) {
    const Model *model = read_model_file(loader, path, (ModelOptions){.smooth = DEFAULT_SMOOTH}, NOWHERE);
    ModelSpec spec;
    if (!model ||
        !motion_create(&spec.motion, model, model->clips, model->clip_count > 0, &loader->scratch, loader->report) ||
        !model_spec_place(&spec, model->z_up, FIT, loader->report))
        return;
    if (bounds_empty(spec.reach.bounds))
        spec.reach.bounds = (Bounds){0};
    buffer_add(out, "# A turntable of a model. The lines that are commented out are worth trying.\n"
                    "orrery: 1\n");
    add_movie(spec.motion.duration, out);
    add_camera(spec.reach.bounds, out);
    if (model->has_camera)
        buffer_add(out, "  # from: model # the file's own camera; take out `orbit`, `fov` and `spin`\n");
    buffer_add(out, "render: {tonemap: neutral} # keeps a product's colours\n"
                    "background: \"#f4f4f6\" # `transparent` keeps the shadow\n"
                    "lights:\n"
                    "  - {type: environment, preset: studio} # or sunny, overcast, sunset\n");
    add_objects(path, &spec, out);
}
