// Every command and flag, described once. Parsing, help, the man page, the completions and the manual all read this.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

typedef enum {
    COMMAND_RENDER,
    COMMAND_FRAMES,
    COMMAND_PREVIEW,
    COMMAND_INSPECT,
    COMMAND_CHECK,
    COMMAND_INIT,
    COMMAND_MEASURE,
    COMMAND_COUNT
} CommandId;

typedef enum {
    FLAG_OUTPUT,
    FLAG_FRAME,
    FLAG_TIME,
    FLAG_ALL,
    FLAG_PARTICLES,
    FLAG_SHEET,
    FLAG_CURVES,
    FLAG_LIVE,
    FLAG_PORT,
    FLAG_SIZE,
    FLAG_FPS,
    FLAG_DURATION,
    FLAG_SAMPLES,
    FLAG_SET,
    FLAG_QUALITY,
    FLAG_RANGE,
    FLAG_STEP,
    FLAG_SHARD,
    FLAG_SLURM,
    FLAG_FRESH,
    FLAG_CODEC,
    FLAG_CRF,
    FLAG_PRESET,
    FLAG_ENCODER_OPTION,
    FLAG_BITS,
    FLAG_THREADS,
    FLAG_STATS,
    FLAG_QUIET,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_COUNT
} FlagId;

// A set of commands or of flags.
typedef uint64_t IdSet;
#define ONLY(id) ((IdSet)1 << (id))

typedef struct {
    const char *line, *purpose;
} Example;

enum { MAX_EXAMPLES = 4 };

typedef struct {
    const char *name, *operands, *summary, *details;
    int least_inputs, most_inputs;
    Example examples[MAX_EXAMPLES + 1]; // ended by a NULL line
} Command;

typedef enum {
    TAKES_NOTHING,
    TAKES_TEXT,       // checked by whatever uses it; `words` are only suggestions
    TAKES_FILE,       // a name to write to
    TAKES_CHOICE,     // one of `words`
    TAKES_NUMBER,     // from `low` to `high`
    TAKES_WHOLE,      // the same, with no fraction
    TAKES_PAIR,       // two whole numbers with `separator` between them
    TAKES_ASSIGNMENT, // NAME=VALUE; may be given many times
} Takes;

typedef struct {
    const char *heading; // of the group that starts with this flag, or NULL
    const char *name;    // with its dashes, like `brief`
    const char *brief;   // or NULL
    const char *value;   // the value's name in help, or NULL
    const char *help;
    IdSet commands;
    Takes takes;
    char separator;
    const char *const *words; // ended by NULL
    int64_t low, high;
    const char *replaces;  // the path in the keyframe file that it sets, or NULL
    IdSet excludes, needs; // flags; a need holds for the commands that have the needed flag
} Flag;

// A term and its meaning, in a list that a NULL term ends.
typedef struct {
    const char *term, *meaning;
} Definition;

extern const Command commands[COMMAND_COUNT];
extern const Flag flags[FLAG_COUNT];
extern const Definition exit_statuses[], environment_variables[];
extern const char program_summary[], input_description[], message_description[];

static inline bool flag_applies(const Flag *flag, CommandId command) {
    return flag->commands & ONLY(command);
}

// Appends `-o, --output FILE`.
void flag_describe(const Flag *flag, Buffer *out);

// Appends `render, frames`.
void flag_describe_commands(const Flag *flag, Buffer *out);

// Appends the flag's words, with the separator between them.
void flag_describe_words(const Flag *flag, const char *separator, Buffer *out);
