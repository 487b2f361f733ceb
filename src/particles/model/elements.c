#include "particles/model/elements.h"

#include <math.h>

// Colours are Jmol's, which stop at meitnerium. Covalent radii are from Cordero et al. (2008) up to curium, and from
// Pyykko and Atsumi (2009) after it. Van der Waals radii are from Bondi (1964), and Mantina et al. (2009) for radon.
static const Element ELEMENTS[ELEMENT_COUNT] = {
    {"H", 0xffffff, 0.31, 1.20},  {"He", 0xd9ffff, 0.28, 1.40}, {"Li", 0xcc80ff, 1.28, 0},
    {"Be", 0xc2ff00, 0.96, 0},    {"B", 0xffb5b5, 0.84, 0},     {"C", 0x909090, 0.76, 1.70},
    {"N", 0x3050f8, 0.71, 1.55},  {"O", 0xff0d0d, 0.66, 1.52},  {"F", 0x90e050, 0.57, 1.47},
    {"Ne", 0xb3e3f5, 0.58, 1.54}, {"Na", 0xab5cf2, 1.66, 0},    {"Mg", 0x8aff00, 1.41, 0},
    {"Al", 0xbfa6a6, 1.21, 0},    {"Si", 0xf0c8a0, 1.11, 0},    {"P", 0xff8000, 1.07, 1.80},
    {"S", 0xffff30, 1.05, 1.80},  {"Cl", 0x1ff01f, 1.02, 1.75}, {"Ar", 0x80d1e3, 1.06, 1.88},
    {"K", 0x8f40d4, 2.03, 0},     {"Ca", 0x3dff00, 1.76, 0},    {"Sc", 0xe6e6e6, 1.70, 0},
    {"Ti", 0xbfc2c7, 1.60, 0},    {"V", 0xa6a6ab, 1.53, 0},     {"Cr", 0x8a99c7, 1.39, 0},
    {"Mn", 0x9c7ac7, 1.39, 0},    {"Fe", 0xe06633, 1.32, 0},    {"Co", 0xf090a0, 1.26, 0},
    {"Ni", 0x50d050, 1.24, 0},    {"Cu", 0xc88033, 1.32, 0},    {"Zn", 0x7d80b0, 1.22, 0},
    {"Ga", 0xc28f8f, 1.22, 0},    {"Ge", 0x668f8f, 1.20, 0},    {"As", 0xbd80e3, 1.19, 0},
    {"Se", 0xffa100, 1.20, 1.90}, {"Br", 0xa62929, 1.20, 1.85}, {"Kr", 0x5cb8d1, 1.16, 2.02},
    {"Rb", 0x702eb0, 2.20, 0},    {"Sr", 0x00ff00, 1.95, 0},    {"Y", 0x94ffff, 1.90, 0},
    {"Zr", 0x94e0e0, 1.75, 0},    {"Nb", 0x73c2c9, 1.64, 0},    {"Mo", 0x54b5b5, 1.54, 0},
    {"Tc", 0x3b9e9e, 1.47, 0},    {"Ru", 0x248f8f, 1.46, 0},    {"Rh", 0x0a7d8c, 1.42, 0},
    {"Pd", 0x006985, 1.39, 0},    {"Ag", 0xc0c0c0, 1.45, 0},    {"Cd", 0xffd98f, 1.44, 0},
    {"In", 0xa67573, 1.42, 0},    {"Sn", 0x668080, 1.39, 0},    {"Sb", 0x9e63b5, 1.39, 0},
    {"Te", 0xd47a00, 1.38, 0},    {"I", 0x940094, 1.39, 1.98},  {"Xe", 0x429eb0, 1.40, 2.16},
    {"Cs", 0x57178f, 2.44, 0},    {"Ba", 0x00c900, 2.15, 0},    {"La", 0x70d4ff, 2.07, 0},
    {"Ce", 0xffffc7, 2.04, 0},    {"Pr", 0xd9ffc7, 2.03, 0},    {"Nd", 0xc7ffc7, 2.01, 0},
    {"Pm", 0xa3ffc7, 1.99, 0},    {"Sm", 0x8fffc7, 1.98, 0},    {"Eu", 0x61ffc7, 1.98, 0},
    {"Gd", 0x45ffc7, 1.96, 0},    {"Tb", 0x30ffc7, 1.94, 0},    {"Dy", 0x1fffc7, 1.92, 0},
    {"Ho", 0x00ff9c, 1.92, 0},    {"Er", 0x00e675, 1.89, 0},    {"Tm", 0x00d452, 1.90, 0},
    {"Yb", 0x00bf38, 1.87, 0},    {"Lu", 0x00ab24, 1.87, 0},    {"Hf", 0x4dc2ff, 1.75, 0},
    {"Ta", 0x4da6ff, 1.70, 0},    {"W", 0x2194d6, 1.62, 0},     {"Re", 0x267dab, 1.51, 0},
    {"Os", 0x266696, 1.44, 0},    {"Ir", 0x175487, 1.41, 0},    {"Pt", 0xd0d0e0, 1.36, 0},
    {"Au", 0xffd123, 1.36, 0},    {"Hg", 0xb8b8d0, 1.32, 0},    {"Tl", 0xa6544d, 1.45, 0},
    {"Pb", 0x575961, 1.46, 0},    {"Bi", 0x9e4fb5, 1.48, 0},    {"Po", 0xab5c00, 1.40, 0},
    {"At", 0x754f45, 1.50, 0},    {"Rn", 0x428296, 1.50, 2.20}, {"Fr", 0x420066, 2.60, 0},
    {"Ra", 0x007d00, 2.21, 0},    {"Ac", 0x70abfa, 2.15, 0},    {"Th", 0x00baff, 2.06, 0},
    {"Pa", 0x00a1ff, 2.00, 0},    {"U", 0x008fff, 1.96, 0},     {"Np", 0x0080ff, 1.90, 0},
    {"Pu", 0x006bff, 1.87, 0},    {"Am", 0x545cf2, 1.80, 0},    {"Cm", 0x785ce3, 1.69, 0},
    {"Bk", 0x8a4fe3, 1.68, 0},    {"Cf", 0xa136d4, 1.68, 0},    {"Es", 0xb31fd4, 1.65, 0},
    {"Fm", 0xb31fba, 1.67, 0},    {"Md", 0xb30da6, 1.73, 0},    {"No", 0xbd0d87, 1.76, 0},
    {"Lr", 0xc70066, 1.61, 0},    {"Rf", 0xcc0059, 1.57, 0},    {"Db", 0xd1004f, 1.49, 0},
    {"Sg", 0xd90045, 1.43, 0},    {"Bh", 0xe00038, 1.41, 0},    {"Hs", 0xe6002e, 1.34, 0},
    {"Mt", 0xeb0026, 1.29, 0},    {"Ds", 0xeb0026, 1.28, 0},    {"Rg", 0xeb0026, 1.21, 0},
    {"Cn", 0xeb0026, 1.22, 0},    {"Nh", 0xeb0026, 1.36, 0},    {"Fl", 0xeb0026, 1.43, 0},
    {"Mc", 0xeb0026, 1.62, 0},    {"Lv", 0xeb0026, 1.75, 0},    {"Ts", 0xeb0026, 1.65, 0},
    {"Og", 0xeb0026, 1.57, 0},
};

const Element *element_of(double number) {
    return number >= 1 && number <= ELEMENT_COUNT && number == (int)number ? &ELEMENTS[(int)number - 1] : NULL;
}

int element_by_symbol(Token symbol) {
    for (int k = 0; k < ELEMENT_COUNT; k++)
        if (token_is(symbol, ELEMENTS[k].symbol))
            return k + 1;
    return 0;
}

int element_by_label(Token label) {
    Token letters = {label.at, label.at};
    while (letters.end < label.end && is_letter(*letters.end))
        letters.end++;
    if (token_is(letters, "OW") || token_is(letters, "HW")) // water, as force fields name it
        letters.end--;
    return element_by_symbol(letters);
}

int element_by_mass(double mass) {
    // IUPAC's, up to uranium. 0 for those with no stable isotope, which no force field weighs in one agreed way.
    static const double weights[] = {
        1.008,  4.0026, 6.94,   9.0122, 10.81,  12.011, 14.007, 15.999, 18.998, 20.180, 22.990, 24.305, 26.982, 28.085,
        30.974, 32.06,  35.45,  39.948, 39.098, 40.078, 44.956, 47.867, 50.942, 51.996, 54.938, 55.845, 58.933, 58.693,
        63.546, 65.38,  69.723, 72.630, 74.922, 78.971, 79.904, 83.798, 85.468, 87.62,  88.906, 91.224, 92.906, 95.95,
        0,      101.07, 102.91, 106.42, 107.87, 112.41, 114.82, 118.71, 121.76, 127.60, 126.90, 131.29, 132.91, 137.33,
        138.91, 140.12, 140.91, 144.24, 0,      150.36, 151.96, 157.25, 158.93, 162.50, 164.93, 167.26, 168.93, 173.05,
        174.97, 178.49, 180.95, 183.84, 186.21, 190.23, 192.22, 195.08, 196.97, 200.59, 204.38, 207.2,  208.98, 0,
        0,      0,      0,      0,      0,      232.04, 231.04, 238.03};
    // Near enough for rounding and older tables, but not for CH2 to pass as nitrogen, or a bead of 40 as argon.
    for (int k = 0; k < (int)(sizeof weights / sizeof weights[0]); k++)
        if (weights[k] > 0 && fabs(mass - weights[k]) < fmin(fmax(0.004, 0.0007 * weights[k]), 0.04))
            return k + 1;
    return 0;
}

Token element_symbol(int number) {
    return token_of(element_of(number) ? element_of(number)->symbol : "");
}
