// A scene as the kernel sees it: in floats, in a space of its own.
//
// That space has the camera's axes (x right, y up, looking down -z) and a unit near the scene's size. Its origin is
// on the line of sight, just short of the first thing in view, and camera rays start on the plane z = 0. So floats
// are spent where the picture is, however the scene is scaled or moved, and from however far it is seen.
#pragma once

#include "trace/geometry.h"

// So few bodies that trying each in turn is quicker than setting out on a walk.
enum { HANDFUL = 12 };

typedef enum {
    BODY_NONE,   // flattened to nothing
    BODY_ROUND,  // a sphere that is still round, met as its `bound`
    BODY_GROUND, // an endless plane
    BODY_SPHEROID,
    BODY_RECTANGLE,
    BODY_DISC,
    BODY_BOX,
    BODY_CYLINDER,
    BODY_CONE,
    BODY_SUPERQUADRIC,
    BODY_MESH,
    BODY_BALLS,
    BODY_CAPSULES,
} BodyKind;

// A canonical shape, within 1 of the origin on each axis, and the way into its space. A flat one's y is distance.
typedef struct {
    Ball bound;
    BodyKind kind;
    uint32_t material;
    float slack; // how far rounding may put a hit from the surface, wherever the ray came from
    float inner, exponents[2];
    Transform to_local;
    Float3 half, offset; // a local point times `half` plus `offset` is in the object's own space
    const Geometry *geometry;
    union {
        const Mesh *mesh;
        const float (*colors)[3];
        const Capsule *capsules;
    };
} Body;

// The numbers of a material that the shading equation takes.
typedef enum {
    TERM_AMBIENT,
    TERM_DIFFUSE,
    TERM_SPECULAR,
    TERM_SHININESS,
    TERM_HIGHLIGHT_EDGE, // the cosine below which the highlight is too faint to matter
    TERM_TINT,
    TERM_REFLECT,
    TERM_PLAIN_COUNT, // the rest are read only in a world that has `fancy` materials
    TERM_TRANSMIT = TERM_PLAIN_COUNT,
    TERM_IOR,
    TERM_FRESNEL,
    TERM_EMISSION,
    TERM_COUNT = TERM_EMISSION + 3
} Term;

typedef struct {
    float terms[TERM_COUNT];
    Float3 color, pattern_color;
    PatternKind pattern;
    BumpKind bump;
    float pattern_count, pattern_size, bump_strength, bump_size;
    const Texture *pattern_image, *bump_image;
} Finish;

typedef struct {
    LightKind kind;
    bool shadows, soft;
    Float3 color, position, direction;
    float falloff; // the square of the distance at which the light is 1; 0 for no falloff
    float radius;  // of a ball that holds the light; for a directional one, at distance 1
    float cone_edge, cone_sharpness;
    Float3 width, height;
} Lamp;

// With s the place on the picture (y from -1 to 1) and l that on the unit lens, a ray leaves
// s * spot + l * lens_shift in the direction (s * slope - l * lens_tilt, -1).
typedef struct {
    float spot, slope, lens_shift, lens_tilt;
} Optics;

typedef struct {
    BackgroundKind kind;
    bool plain;
    Float3 middle, rise;           // the gradient's middle colour, and its change from there to the top
    float band_middle, band_scale; // take the sine of an elevation to -1 at the view's bottom and 1 at its top
    Float3 east, up, south;
    const Texture *image;
} Sky;

// Starts zeroed, and keeps its memory from one scene to the next.
typedef struct {
    Affine from_world;
    double unit; // in the scene's units
    Optics optics;
    Sky sky;
    Float3 ambient;
    float occlusion_distance; // 0 for none
    float least_weight;       // a ray that counts for less is not followed
    int depth, indirect;
    bool fancy, has_glass, has_patterns;
    bool bare; // a handful of round spheres and endless planes, opaque and undecorated, under hard lamps

    LIST(Body) bodies; // the scene's solids, then each swarm's balls and its rods
    LIST(Finish) finishes;
    LIST(Lamp) lamps;

    // Indices of bodies, by how they are found. The two hierarchies' `order` holds such indices too.
    LIST(uint32_t) grounds, rounds, others;
    Bvh round_bvh, other_bvh;

    LIST(Ball) round_balls;
    LIST(Box) boxes; // of the `others`
    GeometryCache geometries;
} World;

// `aspect` is the picture's width over its height. The world borrows from the scene, and lasts as long as it.
bool world_build(World *world, const Scene *scene, double aspect, Pool *pool, Report *report);
void world_free(World *world);

// From a body's canonical space to the world's; false for one that has none.
bool body_to_world(const Body *body, Affine *to_world);

// The box round a bounded body.
Box body_box(const Body *body);

static inline bool is_flat_body(const Body *body) {
    return body->kind == BODY_GROUND || body->kind == BODY_RECTANGLE || body->kind == BODY_DISC;
}

static inline bool body_has_volume(const Body *body) {
    return body->kind == BODY_ROUND || body->kind == BODY_SPHEROID ||
           (body->kind >= BODY_BOX && body->kind != BODY_CAPSULES);
}
