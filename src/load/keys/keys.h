// The keyframe format as tables. They drive reading, "did you mean", merging, --set, the schema and the reference.
#pragma once

#include "load/core/node.h"

typedef enum {
    // These can move, and are stored as a Value.
    FIELD_NUMBER,
    FIELD_PAIR,
    FIELD_VECTOR,
    FIELD_COLOR,
    FIELD_QUATERNION,
    FIELD_SWITCH,
    // These cannot.
    FIELD_BOOLEAN, // bool
    FIELD_INTEGER, // int
    FIELD_REAL,    // double
    FIELD_CHOICE,  // an enum whose values count through `choices`
    FIELD_TIME,    // Time
    FIELD_RATE,    // FrameRate
    FIELD_SIZE,    // int[2]
    FIELD_SECTION, // the section's fields, at their own offsets from this one's
    // These are stored as a Node pointer, for the section's own reader to go on with.
    FIELD_TEXT,
    FIELD_FILE,
    FIELD_LIST,  // of the section
    FIELD_NAMED, // a mapping from names to the section; with none, to numbers that can move
    FIELD_MATERIAL,
    FIELD_BACKGROUND,
    FIELD_POINTS,
    FIELD_FACES,
    FIELD_ANY,
} FieldType;

typedef struct {
    double low, high;
    bool open_low, open_high; // the end itself is not allowed
} Range;

typedef struct Section Section;

typedef struct {
    const char *name;
    FieldType type;
    unsigned offset;
    const char *help;

    double initial[VALUE_WIDTH]; // the default
    const char *otherwise;       // the default in words, where no number says it
    const Range *range;          // of each number; NULL for any
    const char *const *choices;  // ended by NULL; an integer's words stand for 0, and a text's are only suggestions
    const char *rivals[2];       // keys that say the same in another way
    const Section *section;

    unsigned only;      // a bit for each of the section's kinds that takes it; 0 for all
    unsigned flag;      // the offset of a bool that is set where the key is given; 0 for none
    unsigned word_flag; // the offset of a bool that is set where one of `choices` stands for a time; 0 for none
    unsigned link;      // the offset of an ObjectLink, where an object's name may stand for the value; 0 for none
    int parameters;     // its formulas know p (1), or p and q (2)
    bool required;
    bool uniform; // one number may stand for all the components
    bool nonzero; // the components may not all be 0
    bool radiant; // a colour that may well be far above 1
    bool still;   // a particle type's colour, which cannot move
    bool toggle;  // true or false may stand for the section
} Field;

typedef struct {
    const Field *fields;
    size_t count;
} Rows;

struct Section {
    const char *name; // in the schema and the reference
    const char *noun; // in messages
    const char *help;
    const Field *fields;
    size_t count;
    const Rows *const *more; // further tables of this section, ended by NULL; or NULL
    bool has_kinds;          // the first field is a choice, on which the others depend
    bool kind_is_short;      // the kind's name may stand for the whole section
    struct {
        const char *key; // where this is given and the kind is not, it is `kind`
        int kind;
    } implied;
};

#define FIELDS(table) .fields = (table), .count = COUNT_OF(table)
#define ONLY(kind) (1U << (kind))
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

enum { FORMAT_VERSION = 1, MAX_FIELDS = 128 };

extern const Range NOT_NEGATIVE, POSITIVE, FRACTION;

extern const Section FILE_KEYS, MOVIE_KEYS, RENDER_KEYS, BACKGROUND_KEYS, CAMERA_KEYS, ORBIT_KEYS, LABEL_KEYS;
extern const Section OBJECT_KEYS, MATERIAL_KEYS, LIGHT_KEYS;
extern const Section TRACK_KEYS, KEY_KEYS, PATH_KEYS;

static inline bool field_moves(const Field *field) {
    FieldType type = field->type;
    return type == FIELD_NUMBER || type == FIELD_PAIR || type == FIELD_VECTOR || type == FIELD_COLOR ||
           type == FIELD_QUATERNION || type == FIELD_SWITCH;
}

// Counts through all the section's tables. NULL past the end.
static inline const Field *section_row(const Section *section, size_t index) {
    Rows rows = {section->fields, section->count};
    for (const Rows *const *more = section->more; index >= rows.count; rows = **more++) {
        if (!more || !*more)
            return NULL;
        index -= rows.count;
    }
    return &rows.fields[index];
}

static inline size_t section_rows(const Section *section) {
    size_t count = section->count;
    for (const Rows *const *more = section->more; more && *more; more++)
        count += (*more)->count;
    return count;
}
