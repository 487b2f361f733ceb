// Loads files that a test writes into a folder of its own.
#pragma once

#include "check.h"

#include "load/load.h"

// For cmocka_run_group_tests.
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

void write_text(const char *path, const char *text);

// A text in "a.yaml", and the overrides after it, each PATH=VALUE, up to the first NULL.
typedef struct {
    const char *text;
    const char *set[3];
} Input;

// Each fails the test, showing the messages, where loading fails.
Animation *load_path(const char *path);
Animation *load_input(Input input);

// Everything that the last load said, as the user sees it.
const char *messages(void);

// Asserts that the two pose the same scenes.
void assert_same(Input actual, Input expected);

// Asserts that loading fails as bad input, and that the messages hold each of the parts between "...".
void assert_refused(Input input, const char *parts);
