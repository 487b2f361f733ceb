#include "check.h"

#include <string.h>

#include "cli/arguments.h"

// Splits at spaces. The arguments last until the next call.
static const Arguments *parse(const char *line, Captured *captured) {
    static char text[1024];
    static const char *words[64];
    static Arguments arguments;
    snprintf(text, sizeof text, "%s", line);
    size_t count = 0;
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " "))
        words[count++] = word;
    words[count] = NULL;
    *captured = (Captured){0};
    Report report = CAPTURING_REPORT(captured);
    arguments_free(&arguments);
    bool parsed = arguments_parse(&arguments, words, &report);
    assert_int_equal(captured->count, !parsed);
    assert_int_equal(report_status(&report), parsed ? STATUS_OK : STATUS_BAD_INPUT);
    return parsed ? &arguments : NULL;
}

static const Arguments *accepted(const char *line) {
    Captured captured;
    const Arguments *arguments = parse(line, &captured);
    if (!arguments)
        fail_msg("%s: %s", line, captured.text);
    return arguments;
}

static void flags_stand_anywhere_in_either_form(void **state) {
    (void)state;
    const char *const lines[] = {"render a.yaml -o x=1.mp4 --range 3-9", "--range=3-9 render --output=x=1.mp4 a.yaml",
                                 "render -o old.mp4 --range 3-9 -o x=1.mp4 -- a.yaml"};
    for (size_t k = 0; k < COUNT_OF(lines); k++) {
        const Arguments *arguments = accepted(lines[k]);
        assert_int_equal(arguments->command, COMMAND_RENDER);
        assert_int_equal(arguments->inputs.count, 1);
        assert_string_equal(arguments->inputs.items[0], "a.yaml");
        assert_string_equal(arguments_text(arguments, FLAG_OUTPUT), "x=1.mp4");
        assert_int_equal(arguments_find(arguments, FLAG_RANGE)->first, 3);
        assert_int_equal(arguments_find(arguments, FLAG_RANGE)->second, 9);
    }
}

static void dashes_can_be_values_and_inputs(void **state) {
    (void)state;
    const Arguments *arguments = accepted("preview - -o - --time -1s");
    assert_string_equal(arguments->inputs.items[0], "-");
    assert_string_equal(arguments_text(arguments, FLAG_OUTPUT), "-");
    assert_string_equal(arguments_text(arguments, FLAG_TIME), "-1s");
    assert_string_equal(accepted("check -- --help")->inputs.items[0], "--help");
    assert_near(arguments_find(accepted("render a --crf 18.5"), FLAG_CRF)->number, 18.5, 0);
}

static void each_mistake_is_named(void **state) {
    (void)state;
    static const struct {
        const char *line, *text, *hint;
    } cases[] = {
        {"", "a command is needed", "--help"},
        {"rendr a", "unknown command 'rendr'", "did you mean render?"},
        {". a", "unknown command '.'", "orrery render ."},
        {"render", "an input is needed", "orrery render INPUT"},
        {"render a b c", "there is also 'c'", "quote a pattern"},
        {"init a b c", "there is also 'c'", "orrery init [INPUT]"},
        {"render a --thread=2", "unknown flag '--thread=2'", "did you mean --threads?"},
        {"render a -size 4k", "unknown flag '-size'", "did you mean --size?"},
        {"render a --xyzzy", "unknown flag", "--help"},
        {"render a -o", "--output needs a value", ""},
        {"render a -o --quiet", "--output needs a value", ""},
        {"render a --output=", "--output takes FILE, not ''", ""},
        {"render a --fresh=yes", "--fresh takes no value", ""},
        {"render a --threads 0", "from 1 to 1024, not '0'", ""},
        {"render a --threads 2x", "a whole number", ""},
        {"render a --threads 99999999999999999999999", "from 1 to 1024", ""},
        {"render a --step 1.5", "a whole number", ""},
        {"preview a --frame -1", "a whole number from 0", ""},
        {"render a --crf nan", "a number from 0 to 63", ""},
        {"render a --quality high", "one of draft, good, best, not 'high'", ""},
        {"render a --bits 12", "one of 8, 10, 16", ""},
        {"render a --range 5", "takes A-B", "both included"},
        {"render a --range 5-", "takes A-B", ""},
        {"render a --range 9-3", "ends before it starts", ""},
        {"render a --shard 0/4", "from 1 to", ""},
        {"render a --set fov", "takes PATH=VALUE", "camera.fov=30"},
        {"render a --set =3", "takes PATH=VALUE", ""},
        {"preview a --sheet 4by3", "takes COLUMNSxROWS", ""},
        {"render a --frame 3", "--frame does not apply to render", "it is for preview, inspect, measure"},
        {"check a -o b", "--output does not apply to check", ""},
        {"preview a --frame 1 --time 1", "--time cannot be used with --frame", ""},
        {"preview a --time 1 --sheet 2x2", "--sheet cannot be used with --time", ""},
        {"preview a --live -o b", "--live cannot be used with --output", ""},
        {"render a --slurm 2 --shard 1/2", "--slurm cannot be used with --shard", ""},
        {"preview a --port 8000", "--port needs --live", ""},
        {"inspect a --step 2", "--step needs --all", ""},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Captured captured;
        if (parse(cases[k].line, &captured) || !strstr(captured.text, cases[k].text) ||
            !strstr(captured.hint, cases[k].hint))
            fail_msg("'%s' gave '%s' and '%s'", cases[k].line, captured.text, captured.hint);
    }
}

static void help_needs_nothing_else(void **state) {
    (void)state;
    assert_false(accepted("--help")->has_command);
    assert_int_equal(accepted("frames -h")->command, COMMAND_FRAMES);
    assert_non_null(arguments_find(accepted("help frames"), FLAG_HELP));
    assert_non_null(arguments_find(accepted("--version"), FLAG_VERSION));
}

static void the_table_has_no_gap(void **state) {
    (void)state;
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        assert_true(flag->name && flag->help && flag->commands);
        assert_int_equal(flag->value == NULL, flag->takes == TAKES_NOTHING);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_stand_anywhere_in_either_form),
        cmocka_unit_test(dashes_can_be_values_and_inputs),
        cmocka_unit_test(each_mistake_is_named),
        cmocka_unit_test(help_needs_nothing_else),
        cmocka_unit_test(the_table_has_no_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
