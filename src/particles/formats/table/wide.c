// Tables with a row for each time and columns for each body: x1, y1, x2, y2, or sun_x, sun_y, or x_sun, y_sun.
#include <stdio.h>

#include "particles/formats/table/table.h"

static const char *const PARTS[WIDE_PARTS] = {"x", "y", "z", "vx", "vy", "vz", "radius", "mass"};

static bool add_body(Reader *reader, Token before, Token after) {
    Token name =
        token_length(before) ? (Token){before.at, before.end - 1} : (Token){after.at + (*after.at == '_'), after.end};
    WideBody body;
    snprintf(body.name, sizeof body.name, "%.*s", TOKEN_TEXT(name));
    for (int part = 0; part < WIDE_PARTS; part++) {
        char key[2 * COLUMN_NAME_BYTES];
        snprintf(key, sizeof key, "%.*s%s%.*s", TOKEN_TEXT(before), PARTS[part], TOKEN_TEXT(after));
        body.columns[part] = columns_with_key(&reader->columns, key);
        if (part < 2 && body.columns[part] == NO_COLUMN)
            return true;
    }
    // Its label has the capitals that its key has lost.
    const char *label = reader->columns.items[body.columns[0]].label,
               *written = strcasestr(token_length(before) ? label : label + 1, body.name);
    if (written)
        memcpy(body.name, written, strlen(body.name));
    return list_push(&table_of(reader)->bodies, body, reader->report) || reader_fail(reader);
}

bool table_find_bodies(Reader *reader) {
    Table *table = table_of(reader);
    table->bodies.count = 0;
    for (size_t k = 0; k < reader->columns.count && !reader->options->columns.x.text; k++) {
        Token key = token_of(reader->columns.items[k].key), none = token_of("");
        if (token_length(key) < 2)
            continue;
        if (key.at[0] == 'x' && (is_digit(key.at[1]) || key.at[1] == '_')) {
            if (!add_body(reader, none, (Token){key.at + 1, key.end}))
                return false;
        } else if (key.end[-1] == 'x' && key.end[-2] == '_' && !add_body(reader, (Token){key.at, key.end - 1}, none)) {
            return false;
        }
    }
    // Beside an id, x_px and x_um are more likely one thing in two units.
    if (table->bodies.count > 1 && columns_with_role(&reader->columns, ROLE_ID, reader->options) != NO_COLUMN)
        table->bodies.count = 0;
    for (int part = 0; table->bodies.count && part < WIDE_PARTS; part++) {
        int column = table->bodies.items[0].columns[part];
        if (column != NO_COLUMN) {
            reader->columns.items[column] = (Column){0};
            memcpy(reader->columns.items[column].label, PARTS[part], strlen(PARTS[part]));
            memcpy(reader->columns.items[column].key, PARTS[part], strlen(PARTS[part]));
        }
    }
    bool found = table->bodies.count;
    if (table->bodies.count == 1) // an ordinary table, such as x_um,y_um
        table->bodies.count = 0;
    return found;
}

bool table_choose_body(Reader *reader, size_t body) {
    Table *table = table_of(reader);
    const WideBody *first = &table->bodies.items[0], *own = &table->bodies.items[body];
    if (!list_resize(&table->fields, table->width + 1, reader->report))
        return reader_fail(reader);
    Token *fields = table->fields.items;
    for (int part = 0; part < WIDE_PARTS; part++)
        if (first->columns[part] != NO_COLUMN)
            fields[first->columns[part]] =
                own->columns[part] != NO_COLUMN ? fields[own->columns[part]] : token_of(part == 2 ? "0" : "");
    fields[table->width] = token_of(own->name);
    return true;
}
