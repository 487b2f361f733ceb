// Not getopt_long, which accepts any prefix of a flag: each new flag would then break somebody's script.
#include "cli/arguments.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "base/text.h"

const Setting *arguments_find(const Arguments *arguments, FlagId flag) {
    for (size_t k = arguments->settings.count; k-- > 0;)
        if (arguments->settings.items[k].flag == flag)
            return &arguments->settings.items[k];
    return NULL;
}

const char *arguments_text(const Arguments *arguments, FlagId flag) {
    const Setting *setting = arguments_find(arguments, flag);
    return setting ? setting->text : NULL;
}

int64_t arguments_whole(const Arguments *arguments, FlagId flag) {
    const Setting *setting = arguments_find(arguments, flag);
    return setting ? setting->first : 0;
}

void arguments_free(Arguments *arguments) {
    free(arguments->inputs.items);
    free(arguments->settings.items);
    *arguments = (Arguments){0};
}

// Reports the problem with the hint, and frees that.
static bool refuse(const char *problem, const char *word, Buffer *hint, Report *report) {
    report_error_with_hint(report, NOWHERE, buffer_text(hint), "%s '%s'", problem, word);
    buffer_free(hint);
    return false;
}

static bool take_command(Arguments *arguments, const char *word, Report *report) {
    if (!strcmp(word, "help"))
        return list_push(&arguments->settings, (Setting){.flag = FLAG_HELP}, report);
    const char *names[COMMAND_COUNT];
    for (CommandId command = 0; command < COMMAND_COUNT; command++) {
        names[command] = commands[command].name;
        if (!strcmp(word, names[command])) {
            arguments->command = command;
            arguments->has_command = true;
            return true;
        }
    }
    Buffer hint = {0};
    const char *nearest = text_nearest(word, names, COMMAND_COUNT);
    if (nearest)
        buffer_printf(&hint, "did you mean %s?", nearest);
    else if (access(word, F_OK) == 0)
        buffer_printf(&hint, "a command comes first, as in: orrery render %s", word);
    else
        buffer_add(&hint, "orrery --help lists the commands");
    return refuse("unknown command", word, &hint, report);
}

static bool refuse_unknown_flag(const char *word, Report *report) {
    const char *names[FLAG_COUNT];
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        names[id] = flags[id].name + 2;
    Buffer name = {0}, hint = {0};
    const char *start = word + strspn(word, "-");
    buffer_append(&name, start, strcspn(start, "="));
    const char *nearest = text_nearest(buffer_text(&name), names, FLAG_COUNT);
    if (nearest)
        buffer_printf(&hint, "did you mean --%s?", nearest);
    else
        buffer_add(&hint, "orrery COMMAND --help lists the flags; --set replaces any value in the file");
    buffer_free(&name);
    return refuse("unknown flag", word, &hint, report);
}

// Returns where the number ends, or NULL where there is none in the flag's range.
static const char *read_whole(const char *text, const Flag *flag, int64_t *value) {
    if (*text < '0' || *text > '9')
        return NULL;
    char *end;
    *value = strtoll(text, &end, 10);
    return *value >= flag->low && *value <= flag->high ? end : NULL;
}

static bool read_value(const Flag *flag, Setting *setting) {
    const char *text = setting->text, *end = text + strlen(text);
    switch (flag->takes) {
    case TAKES_CHOICE:
        for (const char *const *word = flag->words; *word; word++)
            if (!strcmp(text, *word))
                return true;
        return false;
    case TAKES_NUMBER:
        return number_parse(text, end, &setting->number) == end && setting->number >= (double)flag->low &&
               setting->number <= (double)flag->high;
    case TAKES_WHOLE:
        return read_whole(text, flag, &setting->first) == end;
    case TAKES_PAIR:
        text = read_whole(text, flag, &setting->first);
        return text && *text == flag->separator && read_whole(text + 1, flag, &setting->second) == end;
    case TAKES_ASSIGNMENT:
        return *text != '=' && strchr(text, '=');
    default:
        return *text;
    }
}

static bool refuse_value(const Flag *flag, const char *text, Report *report) {
    Buffer problem = {0}, hint = {0};
    buffer_printf(&problem, "%s takes ", flag->name);
    if (flag->takes == TAKES_CHOICE) {
        buffer_add(&problem, "one of ");
        flag_describe_words(flag, ", ", &problem);
    } else if (flag->takes == TAKES_NUMBER || flag->takes == TAKES_WHOLE) {
        buffer_add(&problem, flag->takes == TAKES_WHOLE ? "a whole number" : "a number");
    } else {
        buffer_printf(&problem, "%s%s", flag->value, flag->takes == TAKES_PAIR ? ", two whole numbers" : "");
    }
    if (flag->high)
        buffer_printf(&problem, " from %lld to %lld", (long long)flag->low, (long long)flag->high);
    buffer_add(&problem, ", not");
    flag_describe(flag, &hint);
    buffer_printf(&hint, ": %s", flag->help);
    refuse(buffer_text(&problem), text, &hint, report);
    buffer_free(&problem);
    return false;
}

static bool spells(const char *word, size_t length, const char *name) {
    return name && strlen(name) == length && !strncmp(word, name, length);
}

// Takes the flag that `*at` points to, and moves on to its value where that is a word of its own.
static bool take_flag(Arguments *arguments, const char *const **at, Report *report) {
    const char *word = **at;
    size_t length = strcspn(word, "=");
    FlagId id = 0;
    while (id < FLAG_COUNT && !spells(word, length, flags[id].name) && !spells(word, length, flags[id].brief))
        id++;
    if (id == FLAG_COUNT)
        return refuse_unknown_flag(word, report);

    const Flag *flag = &flags[id];
    Setting setting = {.flag = id, .word = word, .text = word[length] ? word + length + 1 : NULL};
    if (flag->takes == TAKES_NOTHING && setting.text)
        return report_error(report, NOWHERE, "%s takes no value", flag->name);
    if (flag->takes != TAKES_NOTHING && !setting.text) {
        const char *next = (*at)[1];
        if (!next || !strncmp(next, "--", 2))
            return report_error_with_hint(report, NOWHERE, flag->help, "%s needs a value: %s %s", flag->name, word,
                                          flag->value);
        setting.text = next;
        ++*at;
    }
    if (setting.text && !read_value(flag, &setting))
        return refuse_value(flag, setting.text, report);
    return list_push(&arguments->settings, setting, report);
}

static bool check_setting(const Arguments *arguments, const Setting *setting, Report *report) {
    const Flag *flag = &flags[setting->flag];
    if (!flag_applies(flag, arguments->command)) {
        Buffer hint = {0};
        buffer_add(&hint, "it is for ");
        flag_describe_commands(flag, &hint);
        report_error_with_hint(report, NOWHERE, buffer_text(&hint), "%s does not apply to %s", flag->name,
                               commands[arguments->command].name);
        buffer_free(&hint);
        return false;
    }
    for (FlagId other = 0; other < FLAG_COUNT; other++) {
        bool given = arguments_find(arguments, other);
        if (flag->excludes & ONLY(other) && given)
            return report_error(report, NOWHERE, "%s cannot be used with %s", flag->name, flags[other].name);
        if (flag->needs & ONLY(other) && !given && flag_applies(&flags[other], arguments->command))
            return report_error(report, NOWHERE, "%s needs %s", flag->name, flags[other].name);
    }
    if (setting->flag == FLAG_RANGE && setting->first > setting->second)
        return report_error(report, NOWHERE, "--range %s ends before it starts", setting->text);
    return true;
}

static bool check_inputs(const Arguments *arguments, Report *report) {
    const Command *command = &commands[arguments->command];
    bool missing = arguments->inputs.count < (size_t)command->least_inputs;
    if (!missing && arguments->inputs.count <= (size_t)command->most_inputs)
        return true;
    Buffer hint = {0};
    buffer_printf(&hint, "usage: orrery %s %s", command->name, command->operands);
    if (missing)
        return refuse("an input is needed after", command->name, &hint, report);
    buffer_add(&hint, "\n      quote a pattern of particle files, as in 'dump.*.xyz'");
    return refuse("only one input is taken, or a trajectory and its topology, but there is also",
                  arguments->inputs.items[command->most_inputs], &hint, report);
}

static bool take_operand(Arguments *arguments, const char *word, Report *report) {
    return arguments->has_command ? list_push(&arguments->inputs, word, report) : take_command(arguments, word, report);
}

bool arguments_parse(Arguments *arguments, const char *const *words, Report *report) {
    bool flags_ended = false;
    for (const char *const *at = words; *at; at++) {
        const char *word = *at;
        bool is_flag = !flags_ended && word[0] == '-' && word[1];
        if (is_flag && !strcmp(word, "--"))
            flags_ended = true;
        else if (!(is_flag ? take_flag(arguments, &at, report) : take_operand(arguments, word, report)))
            return false;
    }
    if (arguments_find(arguments, FLAG_HELP) || arguments_find(arguments, FLAG_VERSION))
        return true;
    if (!arguments->has_command)
        return report_error_with_hint(report, NOWHERE, "usage: orrery COMMAND INPUT; orrery --help lists the commands",
                                      "a command is needed, such as render");
    for (size_t k = 0; k < arguments->settings.count; k++)
        if (!check_setting(arguments, &arguments->settings.items[k], report))
            return false;
    return check_inputs(arguments, report);
}
