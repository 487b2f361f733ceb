// The keys of the file as a whole, and of values that move.
#include "load/keys.h"

#include "base/limit.h"

const Range NOT_NEGATIVE = {.high = INFINITY};
const Range POSITIVE = {.high = INFINITY, .open_low = true};
const Range FRACTION = {.high = 1};

static const Range VERSIONS = {.low = 1, .high = FORMAT_VERSION};
static const Range SIDES = {.low = 1, .high = LIMIT_IMAGE_SIDE};
static const Range SAMPLES = {.low = 1, .high = LIMIT_SAMPLES};
static const Range BOUNCES = {.high = LIMIT_DEPTH};
static const Range VIEW_ANGLES = {.high = 180, .open_low = true, .open_high = true};
static const Range LETTER_SIZES = {.high = 1};

// clang-format off
#define AT(member) offsetof(MovieDraft, member)
static const Field MOVIE_FIELDS[] = {
    {"size", FIELD_SIZE, AT(size), .initial = {1920, 1080}, .range = &SIDES,
     .help = "The picture's width and height in pixels."},
    {"fps", FIELD_RATE, AT(fps), .initial = {30},
     .help = "Frames a second. 29.97, 23.976 and 59.94 mean the /1001 rates."},
    {"duration", FIELD_TIME, AT(duration), .otherwise = "up to the last key, else 6s",
     .help = "The movie's length. The default has one frame more unless it loops, so that the last key is seen."},
    {"loop", FIELD_BOOLEAN, AT(loop),
     .help = "The frame after the last is the first again."},
    {"audio", FIELD_FILE, AT(audio),
     .help = "A sound file, cut to the movie's length."},
};
#undef AT
const Section MOVIE_KEYS = {"movie", "movie", "Size and length.", FIELDS(MOVIE_FIELDS)};

#define AT(member) offsetof(RenderDraft, member)
static const Field OCCLUSION_FIELDS[] = {
    {"distance", FIELD_REAL, AT(settings.occlusion_distance), .otherwise = "to suit the scene", .range = &POSITIVE,
     .help = "How near a surface must be to block ambient light."},
};
static const Section OCCLUSION_KEYS = {"occlusion", "occlusion", "Soft darkening in hollows and where things meet.",
                                       FIELDS(OCCLUSION_FIELDS)};

static const Field RENDER_FIELDS[] = {
    {"samples", FIELD_INTEGER, AT(settings.samples), .choices = WORDS("auto"), .range = &SAMPLES,
     .help = "Camera rays a pixel; 1 goes through its centre. `auto` spends them where the picture needs them."},
    {"depth", FIELD_INTEGER, AT(settings.depth), .initial = {5}, .range = &BOUNCES,
     .help = "Mirror and glass bounces after the first hit. A ray past them adds nothing."},
    {"transfer", FIELD_CHOICE, AT(settings.transfer), .choices = WORDS("srgb", "none"),
     .help = "`none` writes computed values as they are, and reads hex and named colours so too."},
    {"exposure", FIELD_NUMBER, AT(exposure),
     .help = "Brightness in stops: 1 doubles the light."},
    {"tonemap", FIELD_CHOICE, AT(settings.tonemap), .choices = WORDS("none", "filmic"),
     .help = "`none` clips highlights, and `filmic` rolls them off."},
    {"occlusion", FIELD_SECTION, 0, .section = &OCCLUSION_KEYS, .toggle = true, .flag = AT(settings.occlusion),
     .help = "Nearby surfaces block ambient light."},
    {"indirect", FIELD_INTEGER, AT(settings.indirect), .range = &BOUNCES,
     .help = "Diffuse bounces: surfaces light each other, and the background lights them."},
    {"dither", FIELD_BOOLEAN, AT(settings.dither), .initial = {true},
     .help = "A fixed pattern of under one level, against bands in gradients."},
};
#undef AT
const Section RENDER_KEYS = {"render", "render", "How pictures are computed.", FIELDS(RENDER_FIELDS)};

#define AT(member) offsetof(BackgroundDraft, member)
static const Field BACKGROUND_FIELDS[] = {
    {"top", FIELD_COLOR, AT(spec.top), .otherwise = "none", .rivals = {"image"},
     .help = "The colour at the top of the picture."},
    {"bottom", FIELD_COLOR, AT(spec.bottom), .otherwise = "none", .rivals = {"image"},
     .help = "The colour at its bottom."},
    {"image", FIELD_FILE, AT(image), .rivals = {"top", "bottom"},
     .help = "A latitude-longitude picture of the surroundings."},
};
#undef AT
const Section BACKGROUND_KEYS = {"background", "background", "A gradient or an image, in place of one colour.",
                                 FIELDS(BACKGROUND_FIELDS)};

#define AT(member) offsetof(OrbitSpec, member)
static const Field ORBIT_FIELDS[] = {
    {"azimuth", FIELD_NUMBER, AT(azimuth),
     .help = "Degrees round the up axis: 0 is toward +z, and 90 toward +x."},
    {"elevation", FIELD_NUMBER, AT(elevation),
     .help = "Degrees above the level."},
    {"distance", FIELD_NUMBER, AT(distance), .otherwise = "a camera's own; 0 for an object", .range = &NOT_NEGATIVE,
     .help = "The orbit's radius."},
};
#undef AT
const Section ORBIT_KEYS = {"orbit", "orbit", "A place on a sphere: round a camera's target, or an object's position.",
                            FIELDS(ORBIT_FIELDS)};

#define AT(member) offsetof(CameraDraft, member)
static const Field CAMERA_FIELDS[] = {
    {"projection", FIELD_CHOICE, AT(projection), .choices = WORDS("perspective", "orthographic"),
     .help = "In an orthographic view, size does not depend on distance."},
    {"position", FIELD_VECTOR, AT(spec.position), .otherwise = "on the +z side, with everything in view",
     .help = "Where the camera is. An orbit's angles are added to this point's own."},
    {"target", FIELD_VECTOR, AT(spec.target), .link = AT(spec.target_object), .otherwise = "the objects' middle",
     .help = "What it looks at. The default is the origin where `position` or `orbit.distance` is given."},
    {"up", FIELD_VECTOR, AT(spec.up), .initial = {0, 1, 0}, .nonzero = true,
     .help = "The direction that is up in the picture, and the axis of the orbit."},
    {"orbit", FIELD_SECTION, AT(spec.orbit), .section = &ORBIT_KEYS, .flag = AT(spec.orbit.given),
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
     .help = "Motion blur: the part of a frame's time that the shutter is open, centred on it."},
};
#undef AT
const Section CAMERA_KEYS = {"camera", "camera", "Where the picture is taken from, and through what lens.",
                             FIELDS(CAMERA_FIELDS), .has_kinds = true};

#define AT(member) offsetof(LabelDraft, member)
static const Field LABEL_FIELDS[] = {
    {"text", FIELD_TEXT, AT(text), .rivals = {"legend"},
     .help = "What to write. `{=FORMULA:.2f}` within it prints a number."},
    {"legend", FIELD_TEXT, AT(legend), .rivals = {"text"},
     .help = "The name of a particles object, whose colour bar or key of types is drawn."},
    {"position", FIELD_PAIR, AT(spec.position), .otherwise = "text at the top left, legends at the right",
     .help = "Parts of the picture's width and height, from the top left."},
    {"size", FIELD_NUMBER, AT(spec.size), .otherwise = "0.04; 0.028 for a legend", .range = &LETTER_SIZES,
     .help = "The letters' size, as a part of the picture's height."},
    {"color", FIELD_COLOR, AT(spec.color), .otherwise = "light or dark, to suit the background",
     .help = "The letters' colour."},
    {"name", FIELD_TEXT, AT(name),
     .help = "What `--set` may call it."},
};
#undef AT
const Section LABEL_KEYS = {"label", "a label", "Text or a legend, drawn over the picture.", FIELDS(LABEL_FIELDS)};

#define AT(member) offsetof(FileDraft, member)
static const Field FILE_FIELDS[] = {
    {"orrery", FIELD_INTEGER, AT(version), .initial = {FORMAT_VERSION}, .range = &VERSIONS,
     .help = "The version of this format."},
    {"scene", FIELD_FILE, AT(scene),
     .help = "A .ray scene or keyframe file to start from. Settings here replace its own, and lists add to its own."},
    {"movie", FIELD_SECTION, AT(movie), .section = &MOVIE_KEYS,
     .help = "Size and length."},
    {"render", FIELD_SECTION, AT(render), .section = &RENDER_KEYS,
     .help = "How pictures are computed."},
    {"background", FIELD_BACKGROUND, AT(background), .section = &BACKGROUND_KEYS, .otherwise = "black",
     .help = "What a ray sees when it hits nothing."},
    {"camera", FIELD_SECTION, AT(camera), .section = &CAMERA_KEYS,
     .help = "The point of view."},
    {"lights", FIELD_LIST, AT(lights), .section = &LIGHT_KEYS, .otherwise = "a rig that follows the camera",
     .help = "The lights. An empty list means none."},
    {"materials", FIELD_NAMED, AT(materials), .section = &MATERIAL_KEYS,
     .help = "Materials that objects use by name."},
    {"objects", FIELD_LIST, AT(objects), .section = &OBJECT_KEYS,
     .help = "What there is to see."},
    {"labels", FIELD_LIST, AT(labels), .section = &LABEL_KEYS,
     .help = "Text and legends over the picture."},
};
#undef AT
const Section FILE_KEYS = {"file", "a keyframe file", "The top level of a keyframe file.", FIELDS(FILE_FIELDS)};

#define AT(member) offsetof(TrackDraft, member)
static const Field TRACK_FIELDS[] = {
    {"curve", FIELD_CHOICE, AT(curve), .choices = WORDS("linear", "step", "smooth", "spline"),
     .help = "What joins the keys. `smooth` never overshoots; `spline` is the natural cubic."},
    {"ease", FIELD_TEXT, AT(ease), .choices = EASE_NAMES, .otherwise = "linear",
     .help = "The ease of every segment that names none."},
    {"after", FIELD_CHOICE, AT(after), .choices = WORDS("hold", "repeat", "pingpong", "continue"),
     .help = "What happens after the last key."},
};
#undef AT
const Section TRACK_KEYS = {"track", "a track", "A mapping from times to values. These may stand beside the times.",
                            FIELDS(TRACK_FIELDS)};

static const Field KEY_FIELDS[] = {
    {"value", FIELD_ANY, offsetof(KeyDraft, value), .required = true,
     .help = "The value at this time."},
    {"ease", FIELD_TEXT, offsetof(KeyDraft, ease), .choices = EASE_NAMES, .otherwise = "the track's",
     .help = "Shapes the segment that leaves this key."},
};
const Section KEY_KEYS = {"key", "a key", "One time's value in a track, with an ease of its own.", FIELDS(KEY_FIELDS)};

static const Field PATH_FIELDS[] = {
    {"path", FIELD_POINTS, offsetof(PathDraft, points), .required = true,
     .help = "The points that the curve passes through."},
    {"closed", FIELD_BOOLEAN, offsetof(PathDraft, closed),
     .help = "The curve returns to its first point."},
    {"progress", FIELD_NUMBER, offsetof(PathDraft, progress), .otherwise = "`=u`",
     .help = "The part of the curve's length travelled, from 0 to 1."},
};
const Section PATH_KEYS = {"path", "a path", "A smooth curve, travelled at constant speed.", FIELDS(PATH_FIELDS)};
// clang-format on
