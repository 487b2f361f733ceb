// The command line's words, checked against the table of commands and flags.
#pragma once

#include "base/memory.h"
#include "cli/usage.h"

// One use of a flag.
typedef struct {
    FlagId flag;
    const char *word;      // as typed, which may be `--flag=VALUE`
    const char *text;      // its value as typed, or NULL
    double number;         // of TAKES_NUMBER
    int64_t first, second; // the whole numbers of TAKES_WHOLE and TAKES_PAIR
} Setting;

// Starts zeroed. It points into the words.
typedef struct {
    bool has_command;
    CommandId command;
    LIST(const char *) inputs;
    LIST(Setting) settings; // in the order given
} Arguments;

// `words` leaves out the program's name, and is ended by NULL. With --help or --version, the rest may be incomplete.
bool arguments_parse(Arguments *arguments, const char *const *words, Report *report);
void arguments_free(Arguments *arguments);

// The flag's last use, or NULL.
const Setting *arguments_find(const Arguments *arguments, FlagId flag);

// The flag's value; NULL or 0 where it is not given.
const char *arguments_text(const Arguments *arguments, FlagId flag);
int64_t arguments_whole(const Arguments *arguments, FlagId flag);
