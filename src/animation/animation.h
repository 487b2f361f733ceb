// A loaded keyframe file, with every default filled in. Read-only once finished, so threads may share it.
// Members are named after the file's keys.
#pragma once

#include "animation/spec/camera.h"
#include "animation/spec/diagram.h"
#include "animation/spec/kinds.h"
#include "animation/spec/lighting.h"
#include "animation/spec/particles.h"
#include "system/file.h"

typedef struct ObjectSpec ObjectSpec;

typedef struct {
    bool given, taper;
    bool all; // back to the start of the movie, whose whole length is then `length`
    Time length;
    Value radius, color; // where not given, they follow the object
} TrailSpec;

// What an object does about its pivot.
typedef struct {
    Value scale, spin_axis, spin_angle, rotate, orientation, pivot;
} TurnSpec;

typedef struct {
    Value visible, opacity;
} VisibilitySpec;

typedef struct {
    Value height, inner, tube, exponents;
    Value size; // a box's or the axes' [x, y, z], or a plane's [x, z]
} SizesSpec;

// A file may list a million objects that differ in little but their position and radius. So the other values come in
// groups, which objects may share.
struct ObjectSpec {
    const char *name; // or NULL
    Place place;
    ObjectKind kind;
    int copies; // children see this one's i and n unless they give copies of their own
    bool copies_given;
    bool material_given;       // by this object, and not inherited
    bool shadows, shadow_only; // the loader has done the inheriting
    Value position, radius;

    // These are never NULL.
    const MaterialSpec *material;
    const TurnSpec *turn;
    const OrbitSpec *orbit;
    const VisibilitySpec *visibility;
    const TrailSpec *trail;
    const SizesSpec *sizes;

    const Mesh *mesh;
    const DiagramSpec *diagram;
    const ParticlesSpec *particles;
    const struct ModelSpec *model;
    size_t first_track, end_track; // the numbers of the tracks that are written in it, but not in its children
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
    ObjectLink legend, attach;
    Value position, at, offset, size, color, opacity;
    bool halo;
} LabelSpec;

typedef struct {
    Arena arena; // holds all that follows
    int width, height;
    Clock clock;
    bool duration_given; // else the movie ends with its last key
    const char *audio;   // a path, or NULL
    RenderSettings settings;
    Value exposure, bloom;
    Timeline *timeline;
    BackgroundSpec background;
    CameraSpec camera;
    size_t light_count, object_count, label_count;
    LightSpec *lights;
    ObjectSpec *objects;
    LabelSpec *labels;

    // Every file that was read. The frames depend on `recipe`, a text of the overrides and the hashes of what was read
    // whole, and on the files that are streamed.
    size_t file_count;
    const char *const *files;
    const char *recipe;
    size_t streamed_count;
    const StreamedFile *streamed;

    LIST(ParticleData *) particle_files; // closed with the animation
    struct CompiledScene *compiled;      // what animation_finish works out
} Animation;

// For a loader to call last, once the timeline is finished: links names, counts copies, and frames the camera.
bool animation_finish(Animation *animation, Report *report);

// The animation comes from allocate(), and need not be finished.
void animation_free(Animation *animation);
