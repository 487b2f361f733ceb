#include "load/model/draft/mtl.h"

#include <strings.h>

#include "base/number.h"
#include "base/text.h"

// Scales, then offsets, each for u and v: <2 2 0 0.5>wood.png
enum { TRANSFORM_NUMBERS = 4 };

static bool is_one_of(Span word, const char *words) {
    return text_is_one_of(word.at, span_length(word), words);
}

static bool is_map(Span command) {
    return strncasecmp(command.at, "map_", 4) == 0 || is_one_of(command, "bump disp norm");
}

// Takes up to three numbers, and keeps two. The last word is the file's name, even if it is a number.
static void take_numbers(Span *line, double numbers[2]) {
    for (int k = 0; k < 3; k++) {
        Span rest = *line, word = take_word(&rest);
        double number;
        if (!span_length(rest) || number_parse(word.at, word.end, &number) != word.end)
            return;
        if (k < 2)
            numbers[k] = number;
        *line = rest;
    }
}

// Moves past an option, and appends it if it is libassimp's to read. False where the name comes next.
static bool take_option(Import *import, Span *line, double transform[TRANSFORM_NUMBERS], Buffer *out) {
    Span rest = *line, option = take_word(&rest);
    if (span_is(option, "-s") || span_is(option, "-o")) {
        take_numbers(&rest, span_is(option, "-s") ? transform : transform + 2);
    } else if (span_is(option, "-t") || span_is(option, "-mm")) {
        double idle = span_is(option, "-mm"), numbers[2] = {0, idle};
        take_numbers(&rest, numbers);
        if (numbers[0] != 0 || numbers[1] != idle)
            import_leave_out(import, span_is(option, "-t") ? "the map option -t" : "the map option -mm");
    } else if (is_one_of(option, "-blendu -blendv -bm -boost -cc -clamp -imfchan -texres -type")) {
        take_word(&rest);
        buffer_append(out, line->at, (size_t)(rest.at - line->at));
    } else {
        return false;
    }
    *line = rest;
    return true;
}

// `line` is what follows the command.
static void rewrite_map(Import *import, Span line, Buffer *out) {
    double transform[TRANSFORM_NUMBERS] = {1, 1, 0, 0};
    while (take_option(import, &line, transform, out))
        continue;
    line = span_trim(line);
    buffer_add(out, " ");
    if (span_length(line) && (transform[0] != 1 || transform[1] != 1 || transform[2] != 0 || transform[3] != 0))
        buffer_printf(out, "<%.9g %.9g %.9g %.9g>", transform[0], transform[1], transform[2], transform[3]);
    buffer_append(out, line.at, span_length(line));
}

void mtl_rewrite(Import *import, Span text, Buffer *out) {
    while (text.at < text.end) {
        Span line = span_trim(take_line(&text)), rest = line, command = take_word(&rest);
        bool map = span_length(rest) && is_map(command);
        buffer_append(out, line.at, span_length(map ? command : line));
        if (map)
            rewrite_map(import, rest, out);
        buffer_add(out, "\n");
    }
}

const char *mtl_take_transform(const char *name, TextureMap *map) {
    const char *at = *name == '<' ? name : NULL, *end = strchr(name, 0);
    double numbers[TRANSFORM_NUMBERS];
    for (int k = 0; k < TRANSFORM_NUMBERS; k++)
        if (!at || at == end || !(at = number_parse(at + 1, end, &numbers[k])))
            return name;
    if (*at != '>')
        return name;
    for (int axis = 0; axis < 2; axis++) {
        map->transform[axis][axis] = (float)clamp(numbers[axis], -1e9, 1e9);
        map->transform[axis][2] = (float)clamp(numbers[2 + axis], -1e9, 1e9);
    }
    map->transformed = true;
    return at + 1;
}
