// The keys of the file as a whole, and of values that move.
#include "load/keys/file.h"

#include "base/limit.h"

const Range NOT_NEGATIVE = {.high = INFINITY};
const Range POSITIVE = {.high = INFINITY, .open_low = true};
const Range FRACTION = {.high = 1};

static const Range VERSIONS = {.low = 1, .high = FORMAT_VERSION};
static const Range SIDES = {.low = 1, .high = LIMIT_IMAGE_SIDE};

// clang-format off
#define AT(member) offsetof(MovieDraft, member)
static const Field MOVIE_FIELDS[] = {
    {"size", FIELD_SIZE, AT(size), .initial = {1920, 1080}, .range = &SIDES,
     .help = "The picture's width and height in pixels."},
    {"fps", FIELD_RATE, AT(fps), .initial = {30},
     .help = "Frames a second. 29.97, 23.976 and 59.94 mean the /1001 rates."},
    {"duration", FIELD_TIME, AT(duration), .otherwise = "up to the last key, else 6s",
     .help = "The movie's length. By default a movie that does not loop gets one more frame, to show its last key."},
    {"loop", FIELD_BOOLEAN, AT(loop),
     .help = "Makes a seamless loop: `100%` falls one frame after the last, where the first comes round again."},
    {"audio", FIELD_FILE, AT(audio),
     .help = "A sound file, cut to the movie's length."},
};
#undef AT
const Section MOVIE_KEYS = {"movie", "movie", "Size and length.", FIELDS(MOVIE_FIELDS)};

#define AT(member) offsetof(OrbitSpec, member)
static const Field ORBIT_FIELDS[] = {
    {"azimuth", FIELD_NUMBER, AT(azimuth),
     .help = "Degrees round the up axis: 0 is toward +z, and 90 toward +x."},
    {"elevation", FIELD_NUMBER, AT(elevation),
     .help = "Degrees above the horizontal."},
    {"distance", FIELD_NUMBER, AT(distance), .otherwise = "automatic for a camera; 0 for an object",
     .range = &NOT_NEGATIVE,
     .help = "The orbit's radius."},
};
#undef AT
const Section ORBIT_KEYS = {"orbit", "orbit", "A place on a sphere: round a camera's target, or an object's position.",
                            FIELDS(ORBIT_FIELDS)};

#define AT(member) offsetof(FileDraft, member)
static const Field FILE_FIELDS[] = {
    {"orrery", FIELD_INTEGER, AT(version), .initial = {FORMAT_VERSION}, .range = &VERSIONS,
     .help = "The version of this format."},
    {"scene", FIELD_FILE, AT(scene),
     .help = "A .ray scene or keyframe file to start from. This file's settings override its settings, and "
             "this file's lights, objects and labels are added to it."},
    {"movie", FIELD_SECTION, AT(movie), .section = &MOVIE_KEYS,
     .help = "Size and length."},
    {"values", FIELD_NAMED, AT(values),
     .help = "Numbers that any formula may use by name."},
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
     .help = "The fraction of the curve's length travelled, from 0 to 1."},
};
const Section PATH_KEYS = {"path", "a path", "A smooth curve, travelled at constant speed.", FIELDS(PATH_FIELDS)};
// clang-format on
