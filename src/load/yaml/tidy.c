#include "load/yaml/tidy.h"

#include <stdlib.h>
#include <string.h>

#include "base/limit.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

// Follows just enough of YAML's syntax to know where each scalar starts and ends.
typedef struct {
    Loader *loader;
    const Document *document;
    const char *at, *line_start;
    int line;
    size_t depth; // of [ and {
    bool value_due;
    size_t values;
    const char *no_quote_before[2], *no_bracket_before; // searches that failed are not repeated, so time stays linear
    Buffer *out;
    const char *written; // the text from here up to `at` stands as it is, and is not in `out` yet
} Tidier;

// The length of whichever of the texts starts here, or 0.
static size_t starts_with_one(const char *at, const char *const *texts) {
    for (; (unsigned char)*at >= 0x80 && *texts; texts++)
        if (strncmp(at, *texts, strlen(*texts)) == 0)
            return strlen(*texts);
    return 0;
}

static size_t space_length(const char *at) {
    static const char *const spaces[] = {"\u00a0", "\u2002", "\u2003", "\u2007", "\u2009", "\u202f", "\u3000", NULL};
    return *at == ' ' || *at == '\t' ? 1 : starts_with_one(at, spaces);
}

static size_t invisible_length(const char *at) {
    static const char *const invisibles[] = {"\u200b", "\u200e", "\u200f", "\u2060", "\ufeff", NULL};
    return starts_with_one(at, invisibles);
}

static const char *skip_spaces(const char *at) {
    while (space_length(at))
        at += space_length(at);
    return at;
}

static bool is_blank(const char *at) {
    return !*at || *at == '\n' || space_length(at);
}

static void keep(Tidier *tidier, size_t length) {
    const char *end = tidier->at + length;
    for (const char *at = tidier->at; at < end; at++) {
        if (*at == '\n') {
            tidier->line++;
            tidier->line_start = at + 1;
        }
    }
    tidier->at = end;
}

static void replace(Tidier *tidier, size_t length, const char *text) {
    buffer_append(tidier->out, tidier->written, (size_t)(tidier->at - tidier->written));
    buffer_add(tidier->out, text);
    tidier->written = tidier->at += length;
}

// Makes any space a plain one, and drops an invisible character. False for anything else.
static bool tidy_space(Tidier *tidier) {
    size_t space = space_length(tidier->at), length = space ? space : invisible_length(tidier->at);
    if (*tidier->at == ' ')
        tidier->at++;
    else if (length)
        replace(tidier, length, space ? " " : "");
    return length;
}

static Node here(const Tidier *tidier) {
    Node at = {.document = tidier->document, .line = tidier->line, .column = 1};
    for (const char *c = tidier->line_start; c < tidier->at; c++)
        at.column += (*c & 0xc0) != 0x80;
    return at;
}

static bool complain(const Tidier *tidier, const char *text, const char *hint) {
    Node at = here(tidier);
    return node_error(tidier->loader, &at, hint, "%s", text);
}

// The parser counts too, but takes ten times as long to reach the limit.
static void count_value(Tidier *tidier) {
    if (++tidier->values > LIMIT_NODES) {
        Node at = here(tidier);
        node_charge(tidier->loader, &at, tidier->values);
    }
}

// Reports a value that YAML would tear apart, and blanks it out so that the rest can still be read.
static void refuse_unquoted(Tidier *tidier, size_t length, const char *why) {
    complain(tidier, why, loader_format(tidier->loader, "quote it: \"%.*s\"", (int)length, tidier->at));
    for (size_t k = 0; k < length; k++)
        replace(tidier, 1, k == 0 ? TIDY_BROKEN : ((*tidier->at & 0xc0) != 0x80 ? " " : ""));
}

static bool ends_scalar(const Tidier *tidier, const char *at) {
    return !*at || *at == '\n' || (*at == ':' && is_blank(at + 1)) ||
           (tidier->depth && (*at == ',' || *at == '[' || *at == ']' || *at == '{' || *at == '}'));
}

static bool ends_value(const Tidier *tidier, const char *at) {
    const char *next = skip_spaces(at);
    return ends_scalar(tidier, next) || (*next == '#' && next > at) || (tidier->depth && *next == ':');
}

static void tidy_comment(Tidier *tidier) {
    size_t digits = strspn(tidier->at + 1, HEX_DIGITS);
    if (tidier->value_due && (digits == 3 || digits == 6) && ends_value(tidier, tidier->at + 1 + digits))
        refuse_unquoted(tidier, 1 + digits, "this colour needs quotes: without them, # starts a comment");
    else
        keep(tidier, strcspn(tidier->at, "\n"));
}

static unsigned long escaped_unit(const char *at) {
    char digits[5] = "";
    if (at[0] != '\\' || at[1] != 'u' || strnlen(at, 6) < 6)
        return 0;
    memcpy(digits, at + 2, 4);
    return strspn(digits, HEX_DIGITS) == 4 ? strtoul(digits, NULL, 16) : 0;
}

// JSON spells a character beyond U+FFFF as two escapes, which libyaml refuses.
static void tidy_escape(Tidier *tidier) {
    unsigned long high = escaped_unit(tidier->at) - 0xd800;
    unsigned long low = high < 0x400 ? escaped_unit(tidier->at + 6) - 0xdc00 : 0x400;
    if (low < 0x400) {
        replace(tidier, 12, "");
        buffer_printf(tidier->out, "\\U%08lx", 0x10000 + (high << 10) + low);
    } else {
        keep(tidier, tidier->at[1] ? 2 : 1);
    }
}

static void tidy_quoted(Tidier *tidier) {
    const char *stops = *tidier->at == '"' ? "\"\\" : "'";
    keep(tidier, 1);
    keep(tidier, strcspn(tidier->at, stops));
    while (*tidier->at == '\\') {
        tidy_escape(tidier);
        keep(tidier, strcspn(tidier->at, stops));
    }
    keep(tidier, *tidier->at != 0);
}

// Straightens curly quotes that stand round a whole value. Any others are part of the text.
static bool tidy_curly(Tidier *tidier, bool single) {
    static const char *const quotes[2][4] = {{"\u201c", "\u201d", "\u201e"}, {"\u2018", "\u2019"}};
    const char *straight = single ? "'" : "\"";
    size_t opening = starts_with_one(tidier->at, quotes[single]);
    if (!opening || tidier->at < tidier->no_quote_before[single])
        return false;
    const char *start = tidier->at + opening, *at = start;
    for (; *at && *at != '\n'; at++) {
        size_t closing = *at == *straight ? 1 : starts_with_one(at, quotes[single]);
        if (closing && ends_value(tidier, at + closing)) {
            replace(tidier, opening, straight);
            keep(tidier, (size_t)(at - start));
            replace(tidier, closing, straight);
            return true;
        }
    }
    tidier->no_quote_before[single] = at;
    return false;
}

static void tidy_block_scalar(Tidier *tidier) {
    size_t least = strspn(tidier->line_start, " ") + 1;
    bool first = true;
    keep(tidier, strcspn(tidier->at, "\n"));
    while (*tidier->at) {
        size_t indent = strspn(tidier->at + 1, " "), length = strcspn(tidier->at + 1, "\n");
        if (indent < length && indent < least)
            break;
        if (indent < length && first) {
            least = indent;
            first = false;
        }
        keep(tidier, 1 + length);
    }
}

// The length of a value such as =lerp(0, 1, u), which YAML would split at its commas; 0 for any other.
static size_t split_call_length(Tidier *tidier) {
    if (!tidier->depth || tidier->at < tidier->no_bracket_before)
        return 0;
    int open = 0;
    bool split = false;
    const char *at = tidier->at;
    for (; !ends_scalar(tidier, at) || (*at == ',' && open > 0); at++) {
        open += (*at == '(') - (*at == ')');
        split |= *at == ',';
    }
    tidier->no_bracket_before = at;
    return split && open == 0 ? (size_t)(at - tidier->at) : 0;
}

// Letters, digits and what else numbers are made of: none of them needs mending, or ends a scalar.
static size_t word_length(const char *at) {
    const char *end = at;
    while ((*end >= 'a' && *end <= 'z') || (*end >= '0' && *end <= '9') || *end == '.' || *end == '-' || *end == '_')
        end++;
    return (size_t)(end - at);
}

static void tidy_plain(Tidier *tidier) {
    size_t word = word_length(tidier->at);
    if (word && ends_scalar(tidier, tidier->at + word)) {
        tidier->at += word;
        return;
    }
    size_t split = split_call_length(tidier);
    if (split) {
        refuse_unquoted(tidier, split, "this needs quotes: inside [ ] or { }, YAML splits it at its commas");
        return;
    }
    do {
        size_t space = space_length(tidier->at);
        if (space && tidier->at[space] == '#')
            break;
        if (!tidy_space(tidier))
            keep(tidier, 1 + word_length(tidier->at + 1));
    } while (!ends_scalar(tidier, tidier->at));
}

static void tidy_scalar(Tidier *tidier) {
    count_value(tidier);
    if (*tidier->at == '"' || *tidier->at == '\'')
        tidy_quoted(tidier);
    else if (!tidier->depth && (*tidier->at == '|' || *tidier->at == '>'))
        tidy_block_scalar(tidier);
    else if ((unsigned char)*tidier->at < 0x80 || (!tidy_curly(tidier, false) && !tidy_curly(tidier, true)))
        tidy_plain(tidier);
}

static void tidy_token(Tidier *tidier) {
    char first = *tidier->at;
    bool colon = first == ':' && (tidier->depth || is_blank(tidier->at + 1));
    if (first == '#') {
        tidy_comment(tidier);
    } else if (first == '[' || first == '{') {
        count_value(tidier);
        tidier->depth++;
        keep(tidier, 1);
    } else if (tidier->depth && (first == ']' || first == '}')) {
        tidier->depth--;
        keep(tidier, 1);
    } else if (colon || first == '\n' || first == ',' || ((first == '-' || first == '?') && is_blank(tidier->at + 1))) {
        keep(tidier, 1);
    } else if (first == '&' || first == '*' || first == '!' ||
               (tidier->at == tidier->line_start && strncmp(tidier->at, "---", 3) == 0)) {
        while (!is_blank(tidier->at) && !strchr(",[]{}", *tidier->at))
            keep(tidier, 1);
    } else {
        tidy_scalar(tidier);
    }
    tidier->value_due = colon;
}

static bool check_line(const Tidier *tidier) {
    const char *content = skip_spaces(tidier->at);
    if (!tidier->depth && memchr(tidier->at, '\t', (size_t)(content - tidier->at)) && !strchr("\n#{", *content))
        return complain(tidier, "this line is indented with a tab, which YAML forbids", "indent with spaces");
    // libyaml takes quadratic time over these.
    return strncmp(tidier->at, "%TAG", 4) != 0 || complain(tidier, "YAML tags mean nothing here", NULL);
}

const char *tidy_yaml(Loader *loader, const Document *document, size_t start, Buffer *room) {
    const char *text = document->source->text;
    Tidier tidier = {loader,
                     document,
                     .at = text + start,
                     .line_start = text,
                     .line = 1,
                     .out = room,
                     .written = text + start,
                     .no_quote_before = {text, text},
                     .no_bracket_before = text};
    while (*tidier.at) {
        if (loader_stopped(loader) || (tidier.at == tidier.line_start && !check_line(&tidier)))
            return NULL;
        if (!tidy_space(&tidier))
            tidy_token(&tidier);
    }
    bool changed = tidier.written != text + start;
    if (changed)
        replace(&tidier, 0, "");
    if (room->failed)
        report_out_of_memory(loader->report);
    return loader_stopped(loader) ? NULL : (changed ? buffer_text(room) : text + start);
}
