// A file's columns, and what their names say that they mean.
#pragma once

#include "particles/io/token.h"
#include "particles/particles.h"

enum { MAX_COLUMNS = 10000, COLUMN_NAME_BYTES = 80, NO_COLUMN = -1 };

typedef enum {
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_VX,
    ROLE_VY,
    ROLE_VZ,
    ROLE_ID,
    ROLE_ELEMENT,
    ROLE_TYPE,
    ROLE_RADIUS,
    ROLE_DIAMETER,
    ROLE_TIME,
    ROLE_TIMESTEP,
    ROLE_COUNT
} Role;

typedef struct {
    char label[COLUMN_NAME_BYTES]; // as written, in UTF-8
    char key[COLUMN_NAME_BYTES];   // as a formula names it: "Pos X (mm)" is pos_x, and c_stress[1] is c_stress_1
    bool holds_names;              // even where they look like numbers
    bool never_elements;           // even where its names look like symbols
    bool guessed;                  // from other columns, and missing where there was no telling
    bool in_topology;              // and not in the file itself
} Column;

typedef LIST(Column) Columns;

// One with no label is named by its place, from col1.
bool columns_add(Columns *columns, Token label, Report *report);

// These give NO_COLUMN where there is none.
int columns_with_key(const Columns *columns, const char *key);

// The one that a user means by a label, a key or a number from 1, in any letter case.
int columns_named(const Columns *columns, const char *name);

// The one that the options give that role, or else that has a usual name for it.
int columns_with_role(const Columns *columns, Role role, const ParticleOptions *options);

// The options' key for a role; its text is NULL where there is none.
ParticleKey role_key(Role role, const ParticleOptions *options);

// Says that there is no such column, and which there are. Returns false.
bool columns_report_unknown(const Columns *columns, ParticleKey name, const char *path, Report *report);
