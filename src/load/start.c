#include "load/start.h"

// On the default material these add up to just under 1, highlight included.
const char DEFAULT_LIGHTS[] =
    "lights:\n"
    "  - {type: ambient, color: [0.09, 0.1, 0.12]}\n"
    "  - {type: directional, attach: camera, from: [-0.6, 0.7, 0.55], color: [0.84, 0.81, 0.75]}\n"
    "  - {type: directional, attach: camera, from: [1, -0.15, 0.2], color: [0.11, 0.13, 0.17], shadows: false}\n";

const char STARTER[] =
    "# An orrery keyframe file. Save it as scene.yaml, then try:\n"
    "#   orrery preview scene.yaml --live    to watch it as you edit\n"
    "#   orrery render scene.yaml            to make scene.mp4\n"
    "orrery: 1\n"
    "movie: {size: 1280x720, fps: 30, duration: 4s, loop: true}\n"
    "background: {top: \"#6fb0ee\", bottom: white} # hex colours need their quotes\n"
    "\n"
    "# Any number, vector or colour can move: give values at times, or a formula that starts with \"=\".\n"
    "camera:\n"
    "  target: [0, 1.4, 0]\n"
    "  orbit:\n"
    "    distance: 10\n"
    "    elevation: 14\n"
    "    azimuth: {0%: 0, 100%: 360}\n"
    "\n"
    "# Leave out the lights, and you get a rig that follows the camera.\n"
    "lights:\n"
    "  - {type: ambient, color: 0.35}\n"
    "  - {type: directional, from: [-2, 5, 3], color: 0.7, spread: 12}\n"
    "\n"
    "# y is up, and angles are in degrees.\n"
    "objects:\n"
    "  - shape: plane\n"
    "    material: {color: \"#dfe6ee\", pattern: {type: checker, size: 2, color: \"#a9b8cb\"}, specular: 0}\n"
    "\n"
    "  - name: ball\n"
    "    shape: sphere\n"
    "    material: {color: tomato, pattern: {type: stripes, count: 8, color: white}}\n"
    "    spin: {axis: [1, 2, 0], angle: \"=360 * u\"} # u goes from 0 to 1 over the movie\n"
    "    position:\n"
    "      0s: {value: [0, 3, 0], ease: quad-in} # an ease shapes the way to the next key\n"
    "      0.5s: {value: [0, 1, 0], ease: quad-out}\n"
    "      1s: [0, 3, 0]\n"
    "      after: repeat\n"
    "\n"
    "  - shape: sphere\n"
    "    copies: 8 # formulas tell them apart by i, from 0 to n - 1\n"
    "    radius: 0.35\n"
    "    position: [0, 0.35, 0]\n"
    "    orbit: {distance: 2.6, azimuth: \"=360 * i / n\"}\n"
    "    material: {color: orange, diffuse: 0.8, specular: 0.6, reflect: 0.1}\n";

void start_for_ray(const char *path, Buffer *out) {
    buffer_add(out, "# One turn round a .ray scene, starting from its own camera.\n"
                    "# Settings here replace the scene's; lights and objects here are added to its own.\n"
                    "orrery: 1\n"
                    "scene: ");
    buffer_json_string(out, path);
    buffer_add(out, "\nmovie: {duration: 6s, loop: true}\n"
                    "camera:\n"
                    "  orbit:\n"
                    "    azimuth: {0%: 0, 100%: 360}\n");
}
