// What the Protein Data Bank's two formats share.
#pragma once

#include "particles/io/token.h"
#include "particles/model/cell.h"

// For reader_set_columns.
#define ATOM_COLUMNS "element? x y z serial$ name$ resname$ chain$ resid occupancy bfactor"

// Which alternate location is shown: in each residue, the first that appears. Starts zeroed.
typedef struct {
    char residue[16], letter;
} Alternate;

// A space is the letter of an atom that has only one.
static inline bool alternate_is_shown(Alternate *alternate, Token residue, char letter) {
    if (letter == ' ')
        return true;
    Alternate own = {.letter = letter};
    memcpy(own.residue, residue.at,
           token_length(residue) < sizeof own.residue ? token_length(residue) : sizeof own.residue);
    if (!alternate->letter || memcmp(alternate->residue, own.residue, sizeof own.residue) != 0)
        *alternate = own;
    return letter == alternate->letter;
}

// From three lengths and three angles. A cube of 1 means that there is no cell. One with symmetry is a crystal's, whose
// atoms are not wrapped into it.
static inline Cell cell_of_crystal(const double values[6], Token group) {
    if (values[0] == 1 && values[1] == 1 && values[2] == 1)
        return (Cell){0};
    double periodic = !token_length(group) || token_is(group, "P 1") || token_is(group, "P1");
    return cell_make(frame_from_angles(values), vec3(periodic, periodic, periodic));
}
