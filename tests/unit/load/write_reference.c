// Prints docs/reference.md.
#include <stdio.h>

#include "load/load.h"

int main(void) {
    Buffer text = {0};
    keys_describe_reference(&text);
    bool written = !text.failed && fputs(buffer_text(&text), stdout) >= 0;
    buffer_free(&text);
    return !written;
}
