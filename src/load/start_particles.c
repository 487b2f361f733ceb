#include "load/start_particles.h"

static double bounds_span(const ParticleData *data) {
    Bounds bounds = particles_facts(data)->bounds;
    return vec_length(vec_sub(bounds.high, bounds.low));
}

bool start_wants_box(ParticleData *data) {
    if (!particles_facts(data)->has_cell)
        return false;
    particles_set_box(data, false);
    double bare = bounds_span(data);
    particles_set_box(data, true);
    return bounds_span(data) <= 2 * bare;
}

static void add_motion(const ParticleFacts *facts, Buffer *out) {
    enum { SNAPSHOTS_A_SECOND = 12, SHORTEST = 6, LONGEST = 30, DEGREES_A_SECOND = 10, FIRST_AZIMUTH = 25 };
    bool still = facts->snapshots < 2;
    int seconds = (int)clamp(round((double)facts->snapshots / SNAPSHOTS_A_SECOND), SHORTEST, LONGEST);
    if (still)
        buffer_printf(out, "movie: {duration: %ds, loop: true}\n", facts->flat ? SHORTEST : 2 * SHORTEST);
    else
        buffer_printf(out, "movie: {duration: %ds} # for %zu snapshots\n", seconds, facts->snapshots);
    if (facts->flat) {
        buffer_add(out, "camera: {projection: orthographic} # the data is flat, so it is seen from the front\n");
        return;
    }
    buffer_printf(out,
                  "camera: # with no distance, it keeps everything in view\n"
                  "  up: [0, 0, 1]\n"
                  "  fov: 30\n"
                  "  orbit:\n"
                  "    elevation: 20\n"
                  "    azimuth: {0%%: %d, 100%%: %d}\n",
                  FIRST_AZIMUTH, FIRST_AZIMUTH + (still ? 360 : DEGREES_A_SECOND * seconds));
}

void start_for_particles(const char *path, const ParticleFacts *facts, bool box, Buffer *out) {
    enum { FEW_BODIES = 20, LONG_RUN = 20 };
    buffer_add(out, "# A movie of a particle file. The lines that are commented out are worth trying.\n"
                    "orrery: 1\n");
    add_motion(facts, out);
    buffer_add(out, "render: {occlusion: true} # darkens hollows, so that depth reads\n"
                    "background: {top: \"#36425c\", bottom: \"#10141d\"}\n"
                    "lights:\n"
                    "  - {type: ambient, color: 0.4}\n"
                    "  - {type: directional, attach: camera, from: [-0.45, 0.6, 0.75], color: [0.68, 0.65, 0.6]}\n"
                    "  - {type: directional, attach: camera, from: [0.9, -0.2, 0.3], color: [0.14, 0.16, 0.2], "
                    "shadows: false}\n"
                    "objects:\n"
                    "  - name: particles\n"
                    "    shape: particles\n"
                    "    file: ");
    buffer_json_string(out, path);
    buffer_add(out, "\n    material: {color: \"#6fb1e8\", specular: 0.35, shininess: 40}\n");
    if (facts->most_particles <= FEW_BODIES && facts->snapshots >= LONG_RUN && !facts->has_elements)
        buffer_add(out, "    trail: {length: 1.5s}\n");
    if (facts->has_cell)
        buffer_printf(out, "    box: %s\n", box ? "true" : "false");
    buffer_add(out, "    # color_by: z # any column, speed, or a formula such as \"=x^2 + y^2\"\n"
                    "    # select: \"=x > 0\"\n"
                    "    # radius_scale: 0.4\n");
    if (facts->has_elements)
        buffer_add(out, "    # bonds: true\n");
    buffer_printf(out, "# labels:\n#   - {legend: particles}\n#   - {text: \"%s\"}\n",
                  facts->has_time ? "time {=time:.2f}"
                                  : (facts->has_timestep ? "step {=timestep:d}" : "snapshot {=snapshot:d}"));
}
