// The key `types`: elements, names, colours and radii by type, element or name.
#pragma once

#include "particles/model/plan.h"

// In the channel of new colours, an entry with a name or a colour is the first of these plus its index. A type that is
// among elements is the second plus its number, so as not to be taken for one.
#define FIRST_ENTRY_VALUE 5e8
#define FIRST_TYPE_VALUE 2e8

enum { KEEPS_ELEMENT = -1 };

// An entry, in the numbers that channels hold.
typedef struct {
    const ParticleType *entry;
    bool is_number;
    double key, key_element;
    int element; // 0 for none
} TypeRule;

// Checks the entries. The rules live in the plan's arena.
const TypeRule *type_rules_make(ColumnPlan *plan, const ParticleOptions *options, Report *report);

// Fills the channels that the rules give. `matched`, unless it is NULL, is set for each rule that is used.
void type_rules_apply(const TypeRule *rules, size_t count, const ColumnPlan *plan, Snapshot *snapshot, bool *matched);
