// What --help prints.
#pragma once

#include "cli/usage.h"

void help_describe_program(Buffer *out);
void help_describe_command(CommandId id, Buffer *out);

// Appends the text and a newline, broken at spaces to fit `width`. It starts at `column`, as do its later lines.
void help_wrap(const char *text, int column, int width, Buffer *out);
