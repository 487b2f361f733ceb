// A reference from one part of a file to an object.
#pragma once

#include "base/report.h"

// A key that names an object; `name` is NULL where it names none. animation_finish finds the object, and of one with
// copies it means the first.
typedef struct {
    const char *name;
    Place place;
    const struct Actor *actor;
} ObjectLink;
