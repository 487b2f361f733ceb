// docs/commands.md
#include "install/describe.h"

#include "cli/help.h"

static void add_paragraph(const char *text, Buffer *out) {
    help_wrap(text, 0, 120, out);
    buffer_add(out, "\n");
}

static void add_command(const Command *command, Buffer *out) {
    buffer_printf(out, "## %s\n\n`orrery %s %s`: %s.\n\n", command->name, command->name, command->operands,
                  command->summary);
    add_paragraph(command->details, out);
    buffer_add(out, "```sh\n");
    for (const Example *example = command->examples; example->line; example++)
        buffer_printf(out, "orrery %-56s # %s\n", example->line, example->purpose);
    buffer_add(out, "```\n\n");
}

static void add_flags(Buffer *out) {
    buffer_add(out,
               "## Flags\n\nWrite `--flag VALUE` or `--flag=VALUE`, before or after the input; `--` ends the flags. "
               "A flag that does not apply to\nthe command is an error.\n");
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        if (flag->heading)
            buffer_printf(out, "\n### %s\n\n| flag | meaning | commands |\n| --- | --- | --- |\n", flag->heading);
        buffer_add(out, "| `");
        flag_describe(flag, out);
        buffer_printf(out, "` | %s | ", flag->help);
        flag_describe_commands(flag, out);
        buffer_add(out, " |\n");
    }
}

static void add_definitions(const char *heading, const char *column, const Definition *definitions, Buffer *out) {
    buffer_printf(out, "\n## %s\n\n| %s | meaning |\n| --- | --- |\n", heading, column);
    for (const Definition *definition = definitions; definition->term; definition++)
        buffer_printf(out, "| `%s` | %s |\n", definition->term, definition->meaning);
}

void describe_commands_page(Buffer *out) {
    buffer_add(out, "<!-- Made from src/cli/usage.c. After a build: cp build/generated/commands.md docs/ -->\n"
                    "# Commands\n\n");
    add_paragraph("In a checkout, `./run` stands for `orrery`.", out);
    add_paragraph(input_description, out);
    add_paragraph(message_description, out);
    add_paragraph("[JSON output](json.md) describes what `inspect`, `measure` and `--stats` write.", out);
    for (const Command *command = commands; command < commands + COMMAND_COUNT; command++)
        add_command(command, out);
    add_flags(out);
    add_definitions("Environment", "variable", environment_variables, out);
    add_definitions("Exit status", "status", exit_statuses, out);
}
