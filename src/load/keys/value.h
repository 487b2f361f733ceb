// Numbers, vectors and colours, and the four ways in which they move.
#pragma once

#include "load/keys/keys.h"

// Leaves the value as it was on failure. A track is named after the loader's key path.
bool read_value(Loader *loader, const Field *field, const Node *node, Value *value);

// One that cannot move, within the field's range.
bool read_number(Loader *loader, const Field *field, const Node *node, double *number);

// A list of [x, y, z], in scratch memory.
const Vec3 *read_points(Loader *loader, const Node *list);

// Says nothing on failure.
bool read_time(const Loader *loader, const Node *node, Time *time);

// `text` is what follows the "=", and `place` is that of its first character.
const Formula *read_formula(Loader *loader, const char *text, size_t length, Place place);

bool names_object(const Field *field, const Node *node);
bool read_link(Loader *loader, const Node *node, ObjectLink *link);

// Whether a mapping is meant as keys over time.
bool is_track(const Node *node);

// The components of a field that moves.
int field_width(const Field *field);

// Such as "at least 0"; empty where any number will do.
const char *range_text(const Range *range, Buffer *out);

// What was likely meant where a mapping has a key with no value; may be NULL.
const char *lone_key_hint(const Node *key);
