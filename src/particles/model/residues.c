#include "particles/model/residues.h"

#include "base/memory.h"
#include "particles/model/elements.h"

// With their protonation states and the usual caps.
static const char AMINO_ACIDS[] =
    "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL MSE SEC PYL HYP HID HIE HIP HSD "
    "HSE HSP HISA HISB HISD HISE HISH HIS1 CYX CYM CYS2 CYSH ASH ASPH GLH GLUH LYN LYSH LYSN ARGN ACE NME NMA NHE NH2";
static const char NUCLEOTIDES[] = "A C G U T DA DC DG DT DU RA RC RG RU ADE CYT GUA THY URA";
static const char WATERS[] =
    "HOH SOL WAT TIP3 H2O DOD TIP TIP2 TIP4 TIP5 TP3 T3P T4P T5P SPC SPCE OPC SWM4 HO4 HO5 W WF WN PW";

Substance residue_substance(Token residue) {
    size_t length = token_length(residue);
    if (token_is_one_of(residue, WATERS))
        return SUBSTANCE_WATER;
    // AMBER marks a chain's ends: NALA and CALA, DA5 and DA3.
    bool is_terminus = length == 4 && (*residue.at == 'N' || *residue.at == 'C');
    if (token_is_one_of(residue, AMINO_ACIDS) ||
        (is_terminus && token_is_one_of((Token){residue.at + 1, residue.end}, AMINO_ACIDS)))
        return SUBSTANCE_PROTEIN;
    residue.end -= length > 1 && (residue.end[-1] == '3' || residue.end[-1] == '5');
    return token_is_one_of(residue, NUCLEOTIDES) ? SUBSTANCE_NUCLEIC : SUBSTANCE_OTHER;
}

bool element_is_simple_ion(int number) {
    return number && token_is_one_of(element_symbol(number), "Na Cl K Mg Ca Zn Li Rb Cs Sr Ba F Br I");
}

// The first run of them, as in 1HB and Cl-.
static Token letters_of(Token name) {
    while (name.at < name.end && !is_letter(*name.at))
        name.at++;
    Token letters = {name.at, name.at};
    while (letters.end < name.end && is_letter(*letters.end))
        letters.end++;
    return letters;
}

bool atom_is_bead(Token name, Token residue) {
    Token letters = letters_of(name);
    if (token_is(letters, "BB") || (token_equals(letters, token_of("SC")) && letters.end < name.end))
        return true;
    if (token_starts_with(name, "W"))
        return token_is_one_of(residue, "W WF WN PW SOL");
    bool is_lipid =
        token_length(residue) == 4 && token_is_one_of((Token){residue.at + 2, residue.end}, "PC PE PG PS PA PI SM");
    bool is_tail = token_length(name) == 3 && is_digit(name.at[1]) && (name.at[2] == 'A' || name.at[2] == 'B');
    if (is_lipid)
        return (is_tail && *name.at != 'H') || token_is_one_of(name, "NC3 NH3 PO4 GL0 GL1 GL2 CNO AM1 AM2");
    return token_is(residue, "CHOL") && token_starts_with(name, "R");
}

int element_named_outright(Token name, Token residue) {
    static const char *const charmm[][2] = {{"SOD", "Na"}, {"CLA", "Cl"}, {"POT", "K"},  {"CAL", "Ca"},
                                            {"LIT", "Li"}, {"RUB", "Rb"}, {"CES", "Cs"}, {"BAR", "Ba"}};
    Token letters = letters_of(name);
    // An ion is its own residue.
    if (token_equals(letters, letters_of(residue)) || token_is(residue, "ION")) {
        for (size_t k = 0; k < COUNT_OF(charmm); k++)
            if (token_is(letters, charmm[k][0]))
                return element_by_symbol(token_of(charmm[k][1]));
        return element_by_symbol(letters);
    }
    bool spelled = token_length(letters) == 2 && letters.at[0] <= 'Z' && letters.at[1] >= 'a';
    return spelled && !residue_substance(residue) ? element_by_symbol(letters) : 0;
}

int element_by_atom_name(Token name, Token residue) {
    Token letters = letters_of(name);
    if (!token_length(letters) || atom_is_bead(name, residue))
        return 0;
    int outright = element_named_outright(name, residue);
    if (outright)
        return outright;
    // Pairs that cannot be an organic atom and its place, as CA, CD and NE are. MN1 is a virtual site in a protein.
    if (token_is_one_of(letters, "CL BR FE ZN MG SE SI AL LI AU AG PT CU B I K") ||
        (token_is(letters, "MN") && !residue_substance(residue)))
        return element_by_symbol(letters);
    Token first = {letters.at, letters.at + 1};
    return token_is_one_of(first, "H C N O S P F") ? element_by_symbol(first) : 0;
}

int element_by_mass_or_name(double mass, Token name, Token residue) {
    int weighed = element_by_mass(mass), named = element_by_atom_name(name, residue);
    if (weighed || mass <= 0) // a virtual site weighs nothing
        return weighed;
    // Hydrogens may lend an atom their mass or borrow some of its own, but a bead weighs several atoms.
    return mass > 30 && token_is_one_of(element_symbol(named), "H C N O") ? 0 : named;
}
