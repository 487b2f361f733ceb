#include "load/model/start.h"

#include "animation/model/vertices.h"
#include "load/model/spec.h"
#include "scene/texture.h"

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

// From a few of its triangles, which are enough to tell a large part from a small one.
static double estimate_area(const Mesh *mesh, const Affine *m) {
    size_t step = 1 + mesh->triangle_count / 64;
    double area = 0;
    for (size_t k = 0; k < mesh->triangle_count; k += step) {
        Vec3 corner = mesh_vertex(mesh, mesh->triangles[k][0]);
        area += vec_length(vec_cross(affine_vector(m, vec_sub(mesh_vertex(mesh, mesh->triangles[k][1]), corner)),
                                     affine_vector(m, vec_sub(mesh_vertex(mesh, mesh->triangles[k][2]), corner))));
    }
    return area * (double)step;
}

// Whether most of its surface is so near white that it would be lost on a light background.
static bool is_pale(const Motion *motion) {
    const Model *model = motion->model;
    double balance = 0;
    for (size_t k = 0; k < model->part_count; k += 1 + model->part_count / 1000) {
        const ModelMesh *mesh = &model->meshes[model->parts[k].mesh];
        const Material *material = &model->materials[mesh->material];
        const Texture *texture = material->maps->maps[MAP_COLOR].texture;
        Vec3 color = texture ? vec_mul(material->color, texture_mean(texture)) : material->color;
        if (mesh->mesh.colors)
            color = vec_mul(color, vec_from_floats(mesh->mesh.colors[mesh->mesh.vertex_count / 2]));
        Affine to_model = motion_locate(motion, model->parts[k].node, 0);
        double area = estimate_area(&mesh->mesh, &to_model);
        balance += fmin(color.x, fmin(color.y, color.z)) > 0.5 ? area : -area;
    }
    return balance > 0;
}

static void add_studio(const Motion *motion, Buffer *out) {
    bool pale = is_pale(motion);
    buffer_printf(out,
                  "render: {tonemap: neutral} # keeps a product's colours\n"
                  "background: %s # `transparent` keeps the shadow\n"
                  "lights:\n"
                  "  - {type: environment, preset: studio, intensity: %s} # or sunny, overcast, sunset\n",
                  pale ? "{top: \"#66748a\", bottom: \"#a3aebf\"}" : "{top: \"#e9ecf1\", bottom: white}",
                  pale ? "1.2" : "1.6");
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
    add_studio(&spec.motion, out);
    add_objects(path, &spec, out);
}
