// What the names of residues and atoms say, as the PDB, GROMACS, AMBER, CHARMM and Martini write them.
#pragma once

#include "particles/io/token.h"

// Bits, so that a word of a formula may stand for several.
typedef enum {
    SUBSTANCE_OTHER = 0,
    SUBSTANCE_PROTEIN = 1,
    SUBSTANCE_NUCLEIC = 2,
    SUBSTANCE_WATER = 4,
    SUBSTANCE_ION = 8,
    SUBSTANCE_POLYMER = SUBSTANCE_PROTEIN | SUBSTANCE_NUCLEIC,
    SUBSTANCE_SOLVENT = SUBSTANCE_WATER | SUBSTANCE_ION,
} Substance;

// An ion is not told by its residue's name alone, so this never gives one.
Substance residue_substance(Token residue);

// Whether atoms of that element, when alone, are a salt's ions.
bool element_is_simple_ion(int number);

// A coarse-grained one, which has no element.
bool atom_is_bead(Token name, Token residue);

// These give an atomic number, or 0 where it would be a guess. The first knows only ions, and symbols such as Si that
// are spelled as one.
int element_named_outright(Token name, Token residue);
int element_by_atom_name(Token name, Token residue);

// By the mass, and failing that by the names.
int element_by_mass_or_name(double mass, Token name, Token residue);
