#include "overlay/wrap.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

// What lies between two places where a line may break. Widths are in ems.
typedef struct {
    const char *start, *end;
    double width, space_before;
} Word;

typedef LIST(Word) Words;

// Ideographs and kana, which are written without spaces.
static bool is_unspaced(uint32_t character) {
    return (character >= 0x3041 && character <= 0x9fff) || (character >= 0x20000 && character <= 0x3ffff);
}

static bool is_among(const char *at, size_t bytes, const char *characters) {
    return memmem(characters, strlen(characters), at, bytes) != NULL;
}

// No line may end with an opening bracket, or start with a closing one or a small kana.
static const char *word_end(const char *at, const char *end) {
    static const char OPENING[] = "(「『（【《〈“", CLOSING[] = "ーぁぃぅぇぉっゃゅょァィゥェォッャュョ・";
    for (bool may_break = false; at < end && *at != ' ';) {
        uint32_t character;
        size_t bytes = text_character(at, end, &character);
        if (may_break && is_unspaced(character) && !is_among(at, bytes, CLOSING))
            break;
        may_break = !is_among(at, bytes, OPENING);
        at += bytes;
    }
    return at;
}

static void find_words(Canvas *canvas, const char *line, const char *end, Words *words) {
    double space = canvas_text_width(canvas, " ", 1);
    for (const char *at = line; at < end && !canvas->failed;) {
        size_t spaces = strspn(at, " ");
        Word word = {at + spaces, word_end(at + spaces, end), .space_before = (double)spaces * space};
        canvas->failed =
            !font_set_line(canvas->font, word.start, (size_t)(word.end - word.start), &word.width, canvas->report) ||
            (word.end > word.start && !list_push(words, word, canvas->report));
        at = word.end;
    }
}

// The first word that does not fit on the line that starts with `first`.
static size_t fill_line(const Words *words, size_t first, double widest) {
    size_t next = first + 1;
    for (double width = words->items[first].width; next < words->count; next++) {
        width += words->items[next].space_before + words->items[next].width;
        if (width > widest)
            break;
    }
    return next;
}

static size_t count_lines(const Words *words, double widest) {
    size_t lines = 0;
    for (size_t first = 0; first < words->count; first = fill_line(words, first, widest))
        lines++;
    return lines;
}

// The least width that needs no more lines, which leaves no word alone on the last.
static double balanced_width(const Words *words, double widest) {
    size_t lines = count_lines(words, widest);
    double too_narrow = 0;
    for (int step = 0; step < 12; step++) {
        double middle = (too_narrow + widest) / 2;
        *(count_lines(words, middle) > lines ? &too_narrow : &widest) = middle;
    }
    return widest;
}

// Each new line starts with a mark of the paragraph's direction, which its own first word might not share.
static void wrap_line(Canvas *canvas, const char *line, const char *end, double widest, Buffer *out) {
    if (canvas_text_width(canvas, line, 1) <= widest || canvas->failed) {
        buffer_append(out, line, (size_t)(end - line));
        return;
    }
    const char *line_break = font_line_is_rtl(canvas->font) ? "\n\xe2\x80\x8f" : "\n\xe2\x80\x8e";
    Words words = {0};
    find_words(canvas, line, end, &words);
    widest = balanced_width(&words, widest);
    for (size_t first = 0, next; first < words.count; first = next) {
        next = fill_line(&words, first, widest);
        buffer_add(out, first ? line_break : "");
        buffer_append(out, words.items[first].start, (size_t)(words.items[next - 1].end - words.items[first].start));
    }
    free(words.items);
}

void wrap_text(Canvas *canvas, const char *text, double widest, Buffer *out) {
    while (*text) {
        const char *end = strchrnul(text, '\n');
        wrap_line(canvas, text, end, widest, out);
        buffer_add(out, *end ? "\n" : "");
        text = *end ? end + 1 : end;
    }
}
