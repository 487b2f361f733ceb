// Which columns the movie needs, and how `color_by` and `select` are worked out from them.
#pragma once

#include "particles/model/columns.h"
#include "particles/model/names.h"
#include "particles/model/residues.h"
#include "particles/model/snapshot.h"

enum { NO_CHANNEL = -1, MAX_TERMS = 32 };

typedef enum {
    CONTENT_UNDECIDED, // until its first value
    CONTENT_NUMBERS,
    CONTENT_NAMES,    // and perhaps numbers
    CONTENT_ELEMENTS, // the same, where a label stands for its element
} Content;

typedef enum {
    ORIGIN_FILE,
    ORIGIN_TOPOLOGY,
    ORIGIN_SUBSTANCE, // 1 for the atoms that a word such as `protein` means, else 0
    ORIGIN_TYPES,     // what the key `types` makes of other channels
} ChannelOrigin;

// A column that is kept in memory.
typedef struct {
    Column column; // as the first snapshot has it
    Content content;
    bool has_text; // some value was not a number
    ChannelOrigin origin;
    Substance substance;
    const double *fixed; // where the topology gives it: a value for each atom
} Channel;

// What a name in a formula stands for.
typedef struct {
    enum { TERM_CHANNEL, TERM_X, TERM_Y, TERM_Z, TERM_ROW, TERM_CONSTANT } kind;
    int channel;
    double constant;
    const char *name;
} Term;

// A formula over its terms, or one term alone.
typedef struct {
    bool given;
    const Formula *formula;
    size_t term_count;
    Term terms[MAX_TERMS];
    bool uses_time;
} Expression;

// The channels that serve the key `types`. Each may be NO_CHANNEL.
typedef struct {
    int type, element, name, id; // what its entries are matched with
    int color;                   // what the colours would go by without it
    int new_element, new_color, new_radius;
} TypeChannels;

// Starts zeroed. It is made from the first snapshot that has rows, and changes only while the files are indexed.
typedef struct {
    bool made;
    bool keeps_all; // for reading a topology: every column but the positions, as far as it can be read
    Columns lent;   // by the topology
    Arena arena;
    NameTable names;
    size_t channel_count;
    Channel channels[MAX_CHANNELS];
    int species, radius, speed; // channels, or NO_CHANNEL
    double radius_factor;       // a half where that channel has diameters
    bool derives_speed;         // from the positions, as there are no velocities
    Expression color, select, center, align;
    TypeChannels types;
    bool has_type_column, has_id_column;
    size_t value_count;
    const char *value_names[MAX_VALUES];
} ColumnPlan;

bool column_plan_make(ColumnPlan *plan, const Columns *columns, const ParticleOptions *options, const char *path,
                      Report *report);
void column_plan_free(ColumnPlan *plan);

// NO_CHANNEL where none has that key.
int column_plan_find(const ColumnPlan *plan, const char *key);

// Once all is read: that each name which a formula compares with is in the data.
bool column_plan_check_names(const ColumnPlan *plan, const ParticleOptions *options, Report *report);

// For the particle whose values are at `index` in each of the channels.
double expression_value(const Expression *expression, const double *const *channels, size_t index, Vec3 position,
                        size_t row, const Moment *moment);

double expression_row(const Expression *expression, const Snapshot *snapshot, size_t row, const Moment *moment);

// The channel that it shows unchanged, or NO_CHANNEL.
int expression_channel(const Expression *expression);

// Of a selection's value. A comparison with a missing value selects nothing.
static inline bool is_true(double value) {
    return value < 0 || value > 0;
}
