// The parts of a keyframe file that need more than their table. Each takes NULL where the file has none.
#pragma once

#include "load/keys/file.h"
#include "load/keys/objects.h"

// Before any formula that may use one.
void read_values(Loader *loader, const Node *map);

void read_background(Loader *loader, const Node *node);
void read_lights(Loader *loader, const Node *list);
void read_labels(Loader *loader, const Node *list);

// Before any object that names one.
void read_named_materials(Loader *loader, const Node *map);

// A mapping, or a name among `named`. NULL gives the default material, and failure NULL.
const MaterialSpec *read_material(Loader *loader, const Node *node, const Node *named);

void read_objects(Loader *loader, const Node *list, const Node *named_materials);

// These give NULL on failure.
const Mesh *read_mesh(Loader *loader, const Node *object, const ObjectDraft *draft);
const DiagramSpec *read_diagram(Loader *loader, const Node *object, const ObjectDraft *draft);
const ParticlesSpec *read_particles(Loader *loader, const ParticlesDraft *draft);

// A regular file's path from the current folder, noted as an input.
const char *read_file_name(Loader *loader, const Node *node);

// Starts the key path of a list's entry: by its name where it has one, else by its index.
size_t enter_entry(Loader *loader, const Node *entry, size_t index);
