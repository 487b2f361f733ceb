// The texts that are made from the table of commands and flags when orrery is built.
#pragma once

#include "base/buffer.h"

void describe_man_page(Buffer *out);
void describe_commands_page(Buffer *out);
void describe_bash_completion(Buffer *out);
void describe_zsh_completion(Buffer *out);

// Appends the text with a backslash before each of the `special` characters.
void append_escaped(Buffer *out, const char *text, const char *special);
