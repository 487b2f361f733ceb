// The periodic table, as far as drawing it goes.
#pragma once

#include "particles/io/token.h"

enum { ELEMENT_COUNT = 118 };

// Radii are in angstroms.
typedef struct {
    const char *symbol;
    uint32_t color; // sRGB
    double covalent;
    double van_der_waals; // for those that form molecules; 0 for those that pack at their covalent radius
} Element;

// NULL for what is not an atomic number.
const Element *element_of(double number);

// These give an atomic number, or 0, in any letter case. A label may go on after the symbol, as C12 and Fe3+ do.
int element_by_symbol(Token symbol);
int element_by_label(Token label);

// The element of that standard atomic weight, or 0: united atoms, beads and reduced units have none.
int element_by_mass(double mass);

// "" for 0.
Token element_symbol(int number);
