// The kinds of object: the one list from which come the enum, the words of `shape` and the table of ObjectTypes.
#pragma once

// The order is that of the reference, and means nothing else.
#define OBJECT_KINDS(X) \
    X(SPHERE, "sphere") \
    X(PLANE, "plane") \
    X(BOX, "box") \
    X(CYLINDER, "cylinder") \
    X(CONE, "cone") \
    X(DISC, "disc") \
    X(TORUS, "torus") \
    X(SUPERQUADRIC, "superquadric") \
    X(MESH, "mesh") \
    X(MODEL, "model") \
    X(ARROW, "arrow") \
    X(AXES, "axes") \
    X(CURVE, "curve") \
    X(SURFACE, "surface") \
    X(PARTICLES, "particles") \
    X(GROUP, "group")

#define AS_ENUMERATOR(KIND, name) OBJECT_##KIND,
typedef enum { OBJECT_KINDS(AS_ENUMERATOR) } ObjectKind;
#undef AS_ENUMERATOR

// By kind, and ended by NULL.
extern const char *const OBJECT_KIND_NAMES[];
