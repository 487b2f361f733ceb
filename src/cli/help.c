#include "cli/help.h"

#include <string.h>

enum { WIDTH = 80, FLAG_HELP_COLUMN = 26 };

void help_wrap(const char *text, int column, int width, Buffer *out) {
    int used = column;
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (used > column && used + 1 + length > width) {
            buffer_printf(out, "\n%*s", column, "");
            used = column;
        }
        buffer_printf(out, "%s%.*s", used > column ? " " : "", length, text);
        used += length + (used > column);
        text += length + (text[length] == ' ');
    }
    buffer_add(out, "\n");
}

static void describe_example(const Example *example, Buffer *out) {
    buffer_printf(out, "  orrery %s\n      %s\n", example->line, example->purpose);
}

static void describe_flag(const Flag *flag, Buffer *out) {
    size_t start = out->length;
    buffer_add(out, "  ");
    flag_describe(flag, out);
    int used = (int)(out->length - start);
    if (used + 2 > FLAG_HELP_COLUMN) {
        buffer_add(out, "\n");
        used = 0;
    }
    buffer_printf(out, "%*s", FLAG_HELP_COLUMN - used, "");
    help_wrap(flag->help, FLAG_HELP_COLUMN, WIDTH, out);
}

void help_describe_program(Buffer *out) {
    buffer_printf(out, "orrery: %s\n\nUsage: orrery COMMAND INPUT [FLAG...]\n\nCommands:\n", program_summary);
    for (CommandId id = 0; id < COMMAND_COUNT; id++)
        buffer_printf(out, "  %-9s %s\n", commands[id].name, commands[id].summary);
    buffer_add(out, "\n");
    help_wrap(input_description, 0, WIDTH, out);
    buffer_add(out, "\nExamples:\n");
    static const CommandId first_steps[] = {COMMAND_INIT, COMMAND_PREVIEW, COMMAND_RENDER};
    for (size_t k = 0; k < sizeof first_steps / sizeof *first_steps; k++)
        describe_example(commands[first_steps[k]].examples, out);
    buffer_add(out, "\norrery COMMAND --help lists a command's flags, with more examples.\n"
                    "orrery --version shows the versions in use.\n");
}

void help_describe_command(CommandId id, Buffer *out) {
    const Command *command = &commands[id];
    buffer_printf(out, "orrery %s: %s\n\nUsage: orrery %s %s [FLAG...]\n\n", command->name, command->summary,
                  command->name, command->operands);
    help_wrap(command->details, 0, WIDTH, out);
    const char *heading = NULL;
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        heading = flag->heading ? flag->heading : heading;
        if (!flag_applies(flag, id))
            continue;
        if (heading)
            buffer_printf(out, "\n%s:\n", heading);
        heading = NULL;
        describe_flag(flag, out);
    }
    buffer_add(out, "\nExamples:\n");
    for (const Example *example = command->examples; example->line; example++)
        describe_example(example, out);
}
