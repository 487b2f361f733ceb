// A loaded keyframe file, with every default filled in. Read-only once finished, so threads may share it.
// Members are named after the file's keys.
#pragma once

#include "particles/particles.h"
#include "scene/scene.h"
#include "timeline/track.h"

typedef struct ObjectSpec ObjectSpec;

// A key that names an object; `name` is NULL where it names none. animation_finish finds the object, and of one with
// copies it means the first.
typedef struct {
    const char *name;
    Place place;
    const struct Actor *actor;
} ObjectLink;

typedef struct {
    bool given;
    Value azimuth, elevation, distance;
} OrbitSpec;

typedef struct {
    Place place;
    Value position, target, up, pan, tilt, roll, track, fov, focal_length, sensor, zoom, height;
    Value aperture, focus, shutter;
    ObjectLink target_object, focus_object;
    OrbitSpec orbit;
    bool orthographic;
} CameraSpec;

typedef struct {
    BackgroundKind kind;
    Value top, bottom;
    const Texture *image;
} BackgroundSpec;

typedef struct {
    LightKind kind;
    Place place;
    bool shadows, inverse_square, attached_to_camera;
    Value color, intensity, from, spread, position, radius, target, angle, softness, size;
    ObjectLink attach, target_object;
} LightSpec;

typedef struct {
    Value color, emission, ambient, diffuse, specular, shininess, tint, reflect, transmit, ior;
    Value gloss; // where given, it stands for whichever of diffuse, specular and tint are not
    bool fresnel;
    struct {
        PatternKind kind;
        Value color, count, size;
        const Texture *image;
    } pattern;
    struct {
        BumpKind kind;
        Value strength, size;
        const Texture *image;
    } bump;
} MaterialSpec;

typedef struct {
    bool given;
    Time length;
    Value radius, color; // where not given, they follow the object
} TrailSpec;

typedef struct {
    const ParticleData *data;
    Value snapshot; // first to last over the movie unless given
    Value radius, radius_scale, color_range, bond_cutoff, bond_radius;
} ParticlesSpec;

struct ObjectSpec {
    const char *name; // or NULL
    Place place;
    Shape shape;
    const MaterialSpec *material; // never NULL: the loader has done the inheriting
    int copies;                   // children see this one's i and n unless they give copies of their own
    bool copies_given;
    Value scale, spin_axis, spin_angle, rotate, orientation, pivot, position, visible;
    OrbitSpec orbit;
    TrailSpec trail;
    Value radius, height, inner, exponents;
    Value size; // a box's [x, y, z], or a plane's [x, z]
    const Mesh *mesh;
    const ParticlesSpec *particles;
    size_t child_count;
    ObjectSpec *children;
};

// Plain text, then perhaps a number.
typedef struct {
    const char *text;
    const Formula *formula; // or NULL
    int width, precision;   // as in printf; -1 where not given
    char style;             // f, e, g or d
    bool zeros;             // pad with zeros, and not spaces
} LabelPiece;

typedef struct {
    size_t piece_count;
    const LabelPiece *pieces;
    ObjectLink legend;
    Value position, size, color;
} LabelSpec;

typedef struct {
    Arena arena; // holds all that follows
    int width, height;
    Clock clock;
    bool duration_given; // else the movie ends with its last key
    const char *audio;   // a path, or NULL
    RenderSettings settings;
    Value exposure;
    Timeline *timeline;
    BackgroundSpec background;
    CameraSpec camera;
    size_t light_count, object_count, label_count;
    LightSpec *lights;
    ObjectSpec *objects;
    LabelSpec *labels;

    // What the frames depend on: the path of every file that was read, and a text of all else (standard input and
    // the overrides).
    size_t file_count;
    const char *const *files;
    const char *recipe;

    LIST(ParticleData *) particle_files; // closed with the animation
    struct Staging *staging;             // what animation_finish works out
} Animation;

// For a loader to call last: links names, counts copies, and frames the camera. Where an error has left the timeline
// unfinished, it only looks for more errors.
bool animation_finish(Animation *animation, Report *report);

// The animation comes from allocate(), and need not be finished.
void animation_free(Animation *animation);
