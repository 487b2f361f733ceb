// The keys of the camera.
#include "load/keys/file.h"

static const Range VIEW_ANGLES = {.high = 180, .open_low = true, .open_high = true};

// clang-format off
#define AT(member) offsetof(CameraDraft, member)
static const Field CAMERA_FIELDS[] = {
    {"projection", FIELD_CHOICE, AT(projection), .choices = WORDS("perspective", "orthographic"),
     .help = "In an orthographic view, size does not depend on distance."},
    {"from", FIELD_TEXT, AT(from), .otherwise = "none", .rivals = {"position", "orbit"},
     .help = "The name of a model. The camera follows that model's first camera: its position, direction and lens."},
    {"position", FIELD_VECTOR, AT(spec.position), .otherwise = "on the +z side, with everything in view",
     .rivals = {"from"},
     .help = "Where the camera is. With an `orbit`, where the orbit starts."},
    {"target", FIELD_VECTOR, AT(spec.target), .link = AT(spec.target_object), .otherwise = "the objects' middle",
     .help = "What it looks at. The default is the origin where `position` or `orbit.distance` is given."},
    {"up", FIELD_VECTOR, AT(spec.up), .initial = {0, 1, 0}, .nonzero = true,
     .help = "The direction that is up in the picture, and the axis of the orbit."},
    {"orbit", FIELD_SECTION, AT(spec.orbit), .section = &ORBIT_KEYS, .flag = AT(spec.orbit.given), .rivals = {"from"},
     .help = "Places the camera round its target."},
    {"pan", FIELD_NUMBER, AT(spec.pan),
     .help = "Degrees to the right, after aiming."},
    {"tilt", FIELD_NUMBER, AT(spec.tilt),
     .help = "Degrees upward, after the pan."},
    {"roll", FIELD_NUMBER, AT(spec.roll),
     .help = "Degrees clockwise, after the tilt."},
    {"track", FIELD_VECTOR, AT(spec.track),
     .help = "A shift along the camera's own right, up and forward, last of all."},
    {"fov", FIELD_NUMBER, AT(spec.fov), .initial = {40}, .range = &VIEW_ANGLES, .rivals = {"focal_length", "sensor"},
     .help = "The full vertical angle of view."},
    {"focal_length", FIELD_NUMBER, AT(spec.focal_length), .otherwise = "none", .range = &POSITIVE, .rivals = {"fov"},
     .help = "A lens's focal length, in the unit of `sensor`."},
    {"sensor", FIELD_NUMBER, AT(spec.sensor), .initial = {36}, .range = &POSITIVE, .rivals = {"fov"},
     .help = "The sensor's width, for `focal_length`."},
    {"zoom", FIELD_NUMBER, AT(spec.zoom), .initial = {1}, .range = &POSITIVE,
     .help = "Multiplies the focal length."},
    {"height", FIELD_NUMBER, AT(spec.height), .only = ONLY(PROJECTION_ORTHOGRAPHIC), .otherwise = "to suit the scene",
     .range = &POSITIVE,
     .help = "The view's height in scene units."},
    {"aperture", FIELD_NUMBER, AT(spec.aperture), .range = &NOT_NEGATIVE,
     .help = "The lens's diameter in scene units, for depth of field."},
    {"focus", FIELD_NUMBER, AT(spec.focus), .link = AT(spec.focus_object), .otherwise = "the target",
     .range = &POSITIVE,
     .help = "The distance that is sharp."},
    {"shutter", FIELD_NUMBER, AT(spec.shutter), .range = &NOT_NEGATIVE,
     .help = "Motion blur: the fraction of a frame's time that the shutter is open, centred on it."},
};
#undef AT
const Section CAMERA_KEYS = {"camera", "camera", "Where the picture is taken from, and through what lens.",
                             FIELDS(CAMERA_FIELDS), .has_kinds = true};
// clang-format on
