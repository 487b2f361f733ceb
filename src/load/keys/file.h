// What the tables of the file as a whole, and of values that move, are read into.
#pragma once

#include "load/keys/materials.h"

typedef struct {
    int size[2];
    FrameRate fps;
    Time duration;
    bool loop;
    const Node *audio;
} MovieDraft;

typedef struct {
    int projection;
    CameraSpec spec;
    const Node *from;
} CameraDraft;

enum { PROJECTION_PERSPECTIVE, PROJECTION_ORTHOGRAPHIC };

typedef struct {
    int version;
    MovieDraft movie;
    RenderDraft render;
    CameraDraft camera;
    const Node *scene, *values, *background, *lights, *materials, *objects, *labels;
} FileDraft;

typedef struct {
    LabelSpec spec;
    const Node *name, *text, *legend, *attach;
} LabelDraft;

typedef struct {
    Curve curve;
    After after;
    const Node *ease;
} TrackDraft;

typedef struct {
    const Node *value, *ease;
} KeyDraft;

typedef struct {
    const Node *points;
    bool closed;
    Value progress;
} PathDraft;
