#include "overlay/font.h"

#include <fontconfig/fontconfig.h>
#include <fribidi.h>
#include <ft2build.h>
#include <hb-ft.h>
#include <math.h>
#include <stdlib.h>

#include FT_FREETYPE_H
#include FT_OUTLINE_H

#include "base/text.h"

// Faces are opened at one large size and never hinted, so that text scales and moves smoothly.
enum { EM_PIXELS = 1024, EM_UNITS = 64 * EM_PIXELS };
enum { LEFT_TO_RIGHT_MARK = 0x200e, RIGHT_TO_LEFT_MARK = 0x200f };
enum { FIGURE_SPACE = 0x2007, MINUS_SIGN = 0x2212 };

typedef struct {
    FcPattern *pattern;
    FcCharSet *characters; // NULL where the face is of no use
    FT_Face outlines;      // this and the shaper are NULL until the face is needed
    hb_font_t *shaper;
    hb_position_t figure_width;
} Face;

typedef struct {
    FT_Face outlines;
    unsigned index;
    Point offset; // in ems, with y up
} Glyph;

// Characters of one face and one direction.
typedef struct {
    const Face *face;
    size_t first, end;
} Run;

struct Font {
    FcConfig *config;
    FcFontSet *matches;
    FT_Library library;
    hb_buffer_t *run;
    LIST(Face) faces; // best first

    // The line that was last set.
    LIST(uint32_t) characters;
    LIST(FriBidiLevel) levels;   // of each character; odd for right to left
    LIST(FriBidiStrIndex) order; // the characters' indices, from left to right
    LIST(Run) runs;              // that each character is in
    FriBidiParType direction;
    LIST(hb_feature_t) features;
    LIST(Glyph) glyphs;
    double width;
};

static FcFontSet *find_matches(FcConfig *config) {
    FcPattern *wanted = FcNameParse((const FcChar8 *)"Inter,sans\\-serif:medium:lang=en");
    FcFontSet *matches = NULL;
    if (wanted && FcConfigSubstitute(config, wanted, FcMatchPattern)) {
        FcDefaultSubstitute(wanted);
        FcResult result;
        matches = FcFontSort(config, wanted, FcFalse, NULL, &result);
    }
    if (wanted)
        FcPatternDestroy(wanted);
    return matches;
}

static bool list_faces(Font *font, Report *report) {
    font->config = FcInitLoadConfigAndFonts();
    font->matches = font->config ? find_matches(font->config) : NULL;
    for (int k = 0; font->matches && k < font->matches->nfont; k++) {
        Face face = {.pattern = font->matches->fonts[k]};
        FcBool has_outlines = FcFalse;
        FcPatternGetBool(face.pattern, FC_OUTLINE, 0, &has_outlines);
        FcPatternGetCharSet(face.pattern, FC_CHARSET, 0, &face.characters);
        if (has_outlines && !list_push(&font->faces, face, report))
            return false;
    }
    if (!font->faces.count)
        report_warning(report, NOWHERE, "no font is installed, so text is left out; install Inter (fonts-inter)");
    return true;
}

Font *font_open(Report *report) {
    Font *font = allocate(1, sizeof *font, report);
    if (!font)
        return NULL;
    font->run = hb_buffer_create();
    if (FT_Init_FreeType(&font->library) ? report_failure(report, "cannot start FreeType") : list_faces(font, report))
        return font;
    font_close(font);
    return NULL;
}

void font_close(Font *font) {
    if (!font)
        return;
    for (size_t k = 0; k < font->faces.count; k++)
        hb_font_destroy(font->faces.items[k].shaper);
    hb_buffer_destroy(font->run);
    if (font->library)
        FT_Done_FreeType(font->library);
    if (font->matches)
        FcFontSetDestroy(font->matches);
    if (font->config)
        FcConfigDestroy(font->config);
    free(font->faces.items);
    free(font->characters.items);
    free(font->levels.items);
    free(font->order.items);
    free(font->runs.items);
    free(font->features.items);
    free(font->glyphs.items);
    free(font);
}

static hb_feature_t feature(const char *tag, bool on, size_t start, size_t end) {
    return (hb_feature_t){hb_tag_from_string(tag, -1), on, (unsigned)start, (unsigned)end};
}

static void start_run(hb_buffer_t *run) {
    hb_buffer_clear_contents(run);
    hb_buffer_set_content_type(run, HB_BUFFER_CONTENT_TYPE_UNICODE);
    hb_buffer_set_language(run, hb_language_from_string("en", -1)); // else it follows the locale
}

static hb_position_t measure_zero(hb_font_t *shaper, hb_buffer_t *run) {
    start_run(run);
    hb_buffer_add(run, '0', 0);
    hb_buffer_guess_segment_properties(run);
    hb_shape(shaper, run, (hb_feature_t[]){feature("tnum", true, 0, 1)}, 1);
    return hb_buffer_get_length(run) ? hb_buffer_get_glyph_positions(run, NULL)->x_advance : 0;
}

static bool open_face(const Font *font, Face *face) {
    FcChar8 *path = NULL;
    int index = 0;
    FcPatternGetInteger(face->pattern, FC_INDEX, 0, &index);
    if (FcPatternGetString(face->pattern, FC_FILE, 0, &path) != FcResultMatch ||
        FT_New_Face(font->library, (const char *)path, index, &face->outlines) ||
        FT_Set_Pixel_Sizes(face->outlines, 0, EM_PIXELS)) {
        face->characters = NULL;
        return false;
    }
    face->shaper = hb_ft_font_create(face->outlines, NULL);
    face->figure_width = measure_zero(face->shaper, font->run);
    return true;
}

static const Face *first_face_with(Font *font, uint32_t character) {
    for (size_t k = 0; k < font->faces.count; k++) {
        Face *face = &font->faces.items[k];
        if (face->characters && FcCharSetHasChar(face->characters, character) &&
            (face->shaper || open_face(font, face)))
            return face;
    }
    return NULL;
}

// Where no font has the character, the main one shows its mark for that. A figure space goes with the figures, and so
// does a mark of direction, which needs no glyph.
static const Face *face_for(Font *font, uint32_t character) {
    bool blank = character == FIGURE_SPACE || character == LEFT_TO_RIGHT_MARK || character == RIGHT_TO_LEFT_MARK;
    const Face *face = blank ? NULL : first_face_with(font, character);
    return face ? face : first_face_with(font, '0');
}

// Spaces and accents stay with what they follow, so that a phrase in another script is shaped as a whole.
static bool continues_run(Font *font, const Face *face, uint32_t character) {
    hb_unicode_general_category_t category = hb_unicode_general_category(hb_unicode_funcs_get_default(), character);
    bool follows = character == ' ' || category == HB_UNICODE_GENERAL_CATEGORY_NON_SPACING_MARK;
    return (follows && face && FcCharSetHasChar(face->characters, character)) || face_for(font, character) == face;
}

static bool decode(Font *font, const char *text, size_t length, Report *report) {
    font->characters.count = 0;
    for (const char *end = text + length; text < end;) {
        uint32_t character;
        text += text_character(text, end, &character);
        if (!list_push(&font->characters, character < ' ' ? ' ' : character, report))
            return false;
    }
    return true;
}

static bool is_figure(const Font *font, size_t index) {
    uint32_t character = index < font->characters.count ? font->characters.items[index] : 0;
    return (character >= '0' && character <= '9') || character == FIGURE_SPACE;
}

static bool is_tabular(const Font *font, size_t index) {
    uint32_t character = font->characters.items[index];
    bool is_sign = character == '-' || character == '+' || character == MINUS_SIGN;
    bool in_word = index > 0 && font->characters.items[index - 1] > '@' && font->characters.items[index - 1] <= 'z';
    return is_figure(font, index) || (is_sign && !in_word && is_figure(font, index + 1));
}

// Numbers get figures of one width and no kerning, so that they hold still as they change. Contextual forms are off
// throughout, since Inter's would turn "->" into an arrow and "3x4" into a product.
static bool choose_features(Font *font, size_t first, size_t end, Report *report) {
    font->features.count = 0;
    bool ok = list_push(&font->features, feature("calt", false, first, end), report);
    for (size_t at = first; ok && at < end; at++) {
        size_t start = at;
        while (at < end && is_tabular(font, at))
            at++;
        if (at > start)
            ok = list_push(&font->features, feature("tnum", true, start, at), report) &&
                 list_push(&font->features, feature("kern", false, start, at), report);
    }
    return ok;
}

static bool shape_run(Font *font, const Face *face, size_t first, size_t end, Report *report) {
    if (!choose_features(font, first, end, report))
        return false;
    start_run(font->run);
    for (size_t at = first; at < end; at++)
        hb_buffer_add(font->run, font->characters.items[at], (unsigned)at);
    hb_buffer_set_direction(font->run,
                            FRIBIDI_LEVEL_IS_RTL(font->levels.items[first]) ? HB_DIRECTION_RTL : HB_DIRECTION_LTR);
    hb_buffer_guess_segment_properties(font->run);
    hb_shape(face->shaper, font->run, font->features.items, (unsigned)font->features.count);
    if (!hb_buffer_allocation_successful(font->run))
        return report_out_of_memory(report);

    unsigned count = 0;
    const hb_glyph_info_t *infos = hb_buffer_get_glyph_infos(font->run, &count);
    const hb_glyph_position_t *positions = hb_buffer_get_glyph_positions(font->run, NULL);
    for (unsigned k = 0; k < count; k++) {
        // Even tabular figures can differ by a hair, and some fonts have none: each is centred in a zero's width.
        double own = positions[k].x_advance,
               advance = own > 0 && is_tabular(font, infos[k].cluster) ? face->figure_width : own;
        Point offset = {font->width + (positions[k].x_offset + (advance - own) / 2) / EM_UNITS,
                        (double)positions[k].y_offset / EM_UNITS};
        if (!list_push(&font->glyphs, ((Glyph){face->outlines, infos[k].codepoint, offset}), report))
            return false;
        font->width += advance / EM_UNITS;
    }
    return true;
}

static bool find_runs(Font *font, Report *report) {
    size_t count = font->characters.count;
    font->direction = FRIBIDI_PAR_ON;
    if (!list_resize(&font->levels, count, report) || !list_resize(&font->order, count, report) ||
        !list_resize(&font->runs, count, report))
        return false;
    if (count && !fribidi_log2vis(font->characters.items, (FriBidiStrIndex)count, &font->direction, NULL, NULL,
                                  font->order.items, font->levels.items))
        return report_out_of_memory(report);
    for (size_t at = 0; at < count;) {
        Run run = {face_for(font, font->characters.items[at]), at, at + 1};
        while (run.end < count && font->levels.items[run.end] == font->levels.items[at] &&
               continues_run(font, run.face, font->characters.items[run.end]))
            run.end++;
        while (at < run.end)
            font->runs.items[at++] = run;
    }
    return true;
}

bool font_set_line(Font *font, const char *text, size_t length, double *width, Report *report) {
    font->glyphs.count = 0;
    font->width = 0;
    bool ok = decode(font, text, length, report) && find_runs(font, report);
    for (size_t place = 0; ok && place < font->characters.count; place++) {
        size_t index = (size_t)font->order.items[place];
        Run run = font->runs.items[index];
        ok = index != run.first || !run.face || shape_run(font, run.face, run.first, run.end, report);
    }
    *width = font->width;
    return ok;
}

bool font_line_is_rtl(const Font *font) {
    return FRIBIDI_IS_RTL(font->direction);
}

static void add_spans(int y, int count, const FT_Span *spans, void *user) {
    uint8_t *row = mask_row(user, y);
    for (const FT_Span *span = spans; span < spans + count; span++)
        for (uint8_t *at = row + span->x, *end = at + span->len; at < end; at++)
            *at = *at + span->coverage < 255 ? *at + span->coverage : 255;
}

void font_draw_line(const Font *font, Point start, double size, Mask *mask) {
    FT_Raster_Params raster = {.flags = FT_RASTER_FLAG_AA | FT_RASTER_FLAG_DIRECT | FT_RASTER_FLAG_CLIP,
                               .gray_spans = add_spans,
                               .user = mask,
                               .clip_box = {0, 0, mask->width, mask->height}};
    for (size_t k = 0; mask->width && k < font->glyphs.count; k++) {
        const Glyph *glyph = &font->glyphs.items[k];
        if (FT_Load_Glyph(glyph->outlines, glyph->index, FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP))
            continue;
        // Into the mask's own space, in FreeType's 64ths of a pixel.
        Point origin = {start.x - mask->left + glyph->offset.x * size, start.y - mask->top - glyph->offset.y * size};
        FT_Outline *outline = &glyph->outlines->glyph->outline;
        for (int p = 0; p < outline->n_points; p++) {
            FT_Vector *point = &outline->points[p];
            point->x = lround(64 * (origin.x + (double)point->x * size / EM_UNITS));
            point->y = lround(64 * (origin.y - (double)point->y * size / EM_UNITS));
        }
        FT_Outline_Render(font->library, outline, &raster);
    }
}
