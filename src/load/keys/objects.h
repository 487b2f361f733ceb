// What the table of objects is read into.
#pragma once

#include "load/keys/model.h"
#include "load/keys/particles.h"

typedef struct {
    ObjectSpec spec; // without its groups, which follow
    TurnSpec turn;
    OrbitSpec orbit;
    VisibilitySpec visibility;
    TrailSpec trail;
    SizesSpec sizes;
    const Node *name, *material, *children, *file, *vertices, *faces, *points;
    DiagramSpec diagram;
    bool shadows_given, shadow_only_given;
    ModelDraft model;
    ParticlesDraft particles;
} ObjectDraft;

extern const Rows DIAGRAM_ROWS;
