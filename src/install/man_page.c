#include "install/describe.h"

#include "cli/usage.h"

// A line of text. `\&` keeps a leading full stop from being read as a request, and `\-` is a dash that can be pasted.
static void add_line(const char *text, Buffer *out) {
    buffer_add(out, "\\&");
    append_escaped(out, text, "-");
    buffer_add(out, "\n");
}

// The term is set in bold, and freed.
static void add_entry(Buffer *term, const char *meaning, Buffer *out) {
    buffer_add(out, ".TP\n.B\n");
    add_line(buffer_text(term), out);
    add_line(meaning, out);
    out->failed |= term->failed;
    buffer_free(term);
}

static void add_definitions(const char *heading, const Definition *definitions, Buffer *out) {
    buffer_printf(out, ".SH %s\n", heading);
    for (const Definition *definition = definitions; definition->term; definition++) {
        Buffer term = {0};
        buffer_add(&term, definition->term);
        add_entry(&term, definition->meaning, out);
    }
}

static void add_commands(Buffer *out) {
    buffer_add(out, ".SH COMMANDS\n");
    for (const Command *command = commands; command < commands + COMMAND_COUNT; command++) {
        Buffer term = {0};
        buffer_printf(&term, "%s %s", command->name, command->operands);
        add_entry(&term, command->summary, out);
        buffer_add(out, ".IP\n");
        add_line(command->details, out);
    }
}

static void add_flags(Buffer *out) {
    buffer_add(out, ".SH OPTIONS\n");
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        if (flag->heading)
            buffer_printf(out, ".SS %s\n", flag->heading);
        Buffer term = {0};
        flag_describe(flag, &term);
        add_entry(&term, flag->help, out);
        buffer_add(out, "(");
        flag_describe_commands(flag, out);
        buffer_add(out, ")\n");
    }
}

static void add_examples(Buffer *out) {
    buffer_add(out, ".SH EXAMPLES\n");
    for (const Command *command = commands; command < commands + COMMAND_COUNT; command++)
        for (const Example *example = command->examples; example->line; example++) {
            Buffer term = {0};
            buffer_printf(&term, "orrery %s", example->line);
            add_entry(&term, example->purpose, out);
        }
}

void describe_man_page(Buffer *out) {
    buffer_add(out, ".TH ORRERY 1 \"\" \"orrery " ORRERY_VERSION "\" \"User Commands\"\n.nh\n.ad l\n");
    buffer_printf(out, ".SH NAME\norrery \\- %s\n", program_summary);
    buffer_add(out, ".SH SYNOPSIS\n.B orrery\n.I COMMAND INPUT\n.RI [ FLAG ...]\n.SH DESCRIPTION\n");
    add_line(input_description, out);
    buffer_add(out, ".PP\n");
    add_line(message_description, out);
    add_commands(out);
    add_flags(out);
    add_definitions("ENVIRONMENT", environment_variables, out);
    add_definitions(
        "FILES",
        (const Definition[]){{"PREFIX/share/doc/orrery/", "the manual, with a tutorial and a reference of every key"},
                             {"PREFIX/share/orrery/examples/", "keyframe files to render and to learn from"},
                             {"PREFIX/share/orrery/orrery.schema.json", "the keyframe file's JSON Schema, for editors"},
                             {0}},
        out);
    add_definitions("EXIT STATUS", exit_statuses, out);
    add_examples(out);
}
