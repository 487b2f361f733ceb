// Tab completion for bash and zsh.
#include "install/describe.h"

#include "cli/usage.h"

static void add_command_names(const char *separator, Buffer *out) {
    for (CommandId id = 0; id < COMMAND_COUNT; id++)
        buffer_printf(out, "%s%s", id ? separator : "", commands[id].name);
}

static void add_bash_values(Buffer *out) {
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        if (flag->takes == TAKES_NOTHING)
            continue;
        buffer_printf(out, "    %s%s%s) ", flag->name, flag->brief ? " | " : "", flag->brief ? flag->brief : "");
        if (flag->takes == TAKES_FILE) {
            buffer_add(out, "return ;;\n");
            continue;
        }
        buffer_add(out, "words='");
        flag_describe_words(flag, " ", out);
        buffer_add(out, "' ;;\n");
    }
}

static void add_bash_flags(Buffer *out) {
    for (CommandId id = 0; id < COMMAND_COUNT; id++) {
        buffer_printf(out, "        %s:-*) words='", commands[id].name);
        for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++)
            if (flag_applies(flag, id))
                buffer_printf(out, " %s", flag->name);
        buffer_add(out, "' ;;\n");
    }
}

// Returning with no reply leaves bash to complete a file's name.
void describe_bash_completion(Buffer *out) {
    buffer_add(out, "# shellcheck shell=bash\n"
                    "_orrery() {\n"
                    "    local current=$2 previous=$3 command='' word words\n"
                    "    for word in \"${COMP_WORDS[@]:1:COMP_CWORD-1}\"; do\n"
                    "        case $word in ");
    add_command_names(" | ", out);
    buffer_add(out, ") command=$word && break ;; esac\n"
                    "    done\n"
                    "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
                    "    case $previous in\n");
    add_bash_values(out);
    buffer_add(out, "    *)\n"
                    "        case $command:$current in\n"
                    "        :-*) words='--help --version' ;;\n"
                    "        :*) words='");
    add_command_names(" ", out);
    buffer_add(out, "' ;;\n");
    add_bash_flags(out);
    buffer_add(out, "        *) return ;;\n"
                    "        esac\n"
                    "        ;;\n"
                    "    esac\n"
                    "    compopt +o default 2>/dev/null\n"
                    "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
                    "}\n"
                    "complete -o default -F _orrery orrery\n");
}

// One spelling of a flag, as _arguments takes it.
static void add_zsh_flag(const Flag *flag, const char *spelling, Buffer *out) {
    buffer_printf(out, " \\\n        \"%s%s%s[", flag->takes == TAKES_ASSIGNMENT ? "*" : "", spelling,
                  flag->value && spelling == flag->name ? "=" : "");
    append_escaped(out, flag->help, "\"$`[]");
    buffer_add(out, "]");
    if (flag->value)
        buffer_printf(out, ":%s:%s", flag->value, flag->takes == TAKES_FILE ? "_files" : "");
    if (flag->words) {
        buffer_add(out, "(");
        flag_describe_words(flag, " ", out);
        buffer_add(out, ")");
    }
    buffer_add(out, "\"");
}

static void add_zsh_command(CommandId id, Buffer *out) {
    buffer_printf(out, "%s)\n    _arguments -S \"%s:input:_files\"", commands[id].name,
                  commands[id].most_inputs > 1 ? "*" : "1");
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++) {
        if (flag_applies(flag, id))
            add_zsh_flag(flag, flag->name, out);
        if (flag_applies(flag, id) && flag->brief)
            add_zsh_flag(flag, flag->brief, out);
    }
    buffer_add(out, "\n    ;;\n");
}

void describe_zsh_completion(Buffer *out) {
    buffer_add(out, "#compdef orrery\n\nif ((CURRENT == 2)); then\n    local -a choices=(\n");
    for (CommandId id = 0; id < COMMAND_COUNT; id++)
        buffer_printf(out, "        \"%s:%s\"\n", commands[id].name, commands[id].summary);
    buffer_printf(out, "    )\n    [[ $PREFIX == -* ]] && choices=(\"%s:%s\" \"%s:%s\")\n", flags[FLAG_HELP].name,
                  flags[FLAG_HELP].help, flags[FLAG_VERSION].name, flags[FLAG_VERSION].help);
    buffer_add(out, "    _describe command choices\n    return\nfi\n\nshift words\n((CURRENT--))\ncase $words[1] in\n");
    for (CommandId id = 0; id < COMMAND_COUNT; id++)
        add_zsh_command(id, out);
    buffer_add(out, "esac\n");
}
