// One moment of an animation as plain numbers in world space: all that the tracer and the overlay are told.
// Colours are linear light, and angles degrees.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "scene/label.h"
#include "scene/material.h"
#include "scene/shape.h"

// How a camera was aimed, in the keyframe file's terms, with any orbit already in `position`.
typedef struct {
    Vec3 position, target, up, track;
    double pan, tilt, roll, zoom;
} View;

typedef struct {
    Vec3 position, right, up, forward; // the axes are orthonormal
    bool orthographic;
    double fov, height;     // vertical and after zoom; `height` is the orthographic view's
    double aperture, focus; // the lens's diameter, and the distance along `forward` that is sharp
    double shutter;         // in frames
    View view;
} Camera;

typedef enum { QUALITY_GOOD, QUALITY_DRAFT, QUALITY_BEST } Quality;
typedef enum { TRANSFER_SRGB, TRANSFER_NONE } Transfer;
typedef enum { TONEMAP_NONE, TONEMAP_FILMIC, TONEMAP_NEUTRAL } Tonemap;

typedef struct {
    Quality quality;
    int samples; // 0 is auto
    int depth, indirect;
    Transfer transfer;
    Tonemap tonemap;
    double exposure, bloom;
    bool dither, occlusion;
    double occlusion_distance; // in a posed scene, above 0 wherever `occlusion` is on
} RenderSettings;

typedef enum { BACKGROUND_GRADIENT, BACKGROUND_IMAGE, BACKGROUND_TRANSPARENT, BACKGROUND_ENVIRONMENT } BackgroundKind;

typedef struct {
    BackgroundKind kind;
    Vec3 top, bottom; // equal for a plain colour
    Vec3 up;          // the sky's pole, of unit length: the camera's `up` key
    const Texture *image;
} Background;

// X(NAME, name). Those that have a place or a direction each have a file of their name in trace/lights/.
#define DIRECT_LIGHT_KINDS(X) X(DIRECTIONAL, directional) X(POINT, point) X(SPOT, spot) X(AREA, area)
#define LIGHT_KINDS(X) X(AMBIENT, ambient) DIRECT_LIGHT_KINDS(X) X(ENVIRONMENT, environment)

#define AS_ENUM(NAME, name) LIGHT_##NAME,
typedef enum { LIGHT_KINDS(AS_ENUM) } LightKind;
#undef AS_ENUM

typedef struct {
    LightKind kind;
    Vec3 color; // times the intensity
    bool shadows, inverse_square;
    Vec3 position;
    Vec3 direction; // of unit length: toward a directional light, but from a spot or area light to its target
    double spread, radius, angle, softness;
    Vec3 width, height;   // an area light's whole sides
    const Texture *image; // an environment's, laid out as a background's; NULL for the background itself
    double rotate;        // an environment's, round the background's `up`, by the right-hand rule
} Light;

// Indexed triangles. Floats serve, since the vertices are measured from `origin`, near their middle.
typedef struct {
    Vec3 origin;
    Bounds bounds; // in the object's own space, so not from `origin`
    size_t vertex_count, triangle_count;
    const float (*positions)[3];
    const float (*normals)[3];  // NULL, or one a vertex; a zero normal means flat shading
    const float (*uvs)[2];      // NULL, or one a vertex; v = 0 is an image's bottom
    const float (*uvs1)[2];     // NULL, or a second set
    const float (*colors)[4];   // NULL, or one a vertex, with its alpha: multiplies the material's
    const float (*tangents)[4]; // NULL, or one a vertex: toward growing u, and the sign of the bitangent, as in glTF
    const uint32_t (*triangles)[3]; // anticlockwise from the front
    uint64_t revision;              // 0 where it never changes; else another number whenever its vertices have moved
} Mesh;

// How far an object is there. Zeroed, it is wholly so.
typedef struct {
    float fade;       // 1 less its opacity
    uint32_t group;   // those that share one other than 0 fade as one thing; read only where they fade
    bool no_shadows;  // it casts none
    bool shadow_only; // only the shade that others cast on it shows
} Visibility;

// The tracer leaves out a solid that is flattened to nothing.
typedef struct {
    Shape shape;
    uint32_t material;
    Affine to_world; // without the shape's own sizes
    Vec3 half;       // half its size on each axis: y is 1 for a plane or disc, and all are for a superquadric or mesh
    double inner;    // a disc's hole, as a part of its radius; a torus's tube, as a part of its whole reach
    double exponents[2];
    const Mesh *mesh;
    Visibility visibility;
    bool endless; // a plane with no size; `half` is then 1
} Solid;

typedef struct {
    float x, y, z, radius;
} Ball;

// Two balls and the cone that touches both: a bond, an edge of a cell, or a piece of a trail.
typedef struct {
    Ball from, to;
    float color[3];
} Capsule;

// Many balls and capsules of one material, as flat arrays. Their coordinates are finite, and should be near 0 and of
// moderate size, with any large offset or extreme unit in `to_world`. A radius of 0 hides one.
typedef struct {
    Affine to_world;
    uint32_t material;
    size_t ball_count, capsule_count;
    const Ball *balls;
    const float (*colors)[3]; // for each ball in place of the material's, or NULL
    const Capsule *capsules;
    // With the same `balls` and `capsules` pointers, the same number (not 0) promises the same content.
    uint64_t revision;
    Visibility visibility;
} ParticleSet;

typedef struct {
    RenderSettings settings;
    Camera camera;
    Background background;
    size_t light_count, material_count, solid_count, particle_set_count, label_count;
    const Light *lights;
    const Material *materials;
    const Solid *solids;
    const ParticleSet *particle_sets;
    const Label *labels;
    uint64_t solids_revision; // the same number, other than 0, promises the same solids and materials
} Scene;
