// describe FILE...: writes each of the files below from the tables that the program itself follows.
#include "install/describe.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "load/load.h"

static const struct {
    const char *name;
    void (*describe)(Buffer *out);
} products[] = {
    {"orrery.1", describe_man_page},
    {"commands.md", describe_commands_page},
    {"orrery.bash", describe_bash_completion},
    {"_orrery", describe_zsh_completion},
    {"orrery.schema.json", keys_describe_schema},
};

void append_escaped(Buffer *out, const char *text, const char *special) {
    for (; *text; text++)
        buffer_printf(out, "%s%c", strchr(special, *text) ? "\\" : "", *text);
}

static bool write_product(const char *path) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    Buffer text = {0};
    for (size_t k = 0; k < COUNT_OF(products); k++)
        if (!strcmp(name, products[k].name))
            products[k].describe(&text);
    FILE *file = text.length && !text.failed ? fopen(path, "w") : NULL;
    bool written = file && fputs(text.data, file) >= 0;
    written &= file && fclose(file) == 0;
    buffer_free(&text);
    return written;
}

int main(int count, char **paths) {
    for (int k = 1; k < count; k++)
        if (!write_product(paths[k])) {
            fprintf(stderr, "cannot make %s\n", paths[k]);
            return EXIT_FAILURE;
        }
    return EXIT_SUCCESS;
}
