#include "base/limit.h"
#include "preview/page.h"
#include "preview/preview.h"

// In pixels. The pictures shrink to fit a page of about a screen's size, but only so far: then the page grows.
enum { USUAL_WIDTH = 1920, USUAL_HEIGHT = 1440, SMALLEST_SIDE = 160, NARROWEST_PAGE = 440 };
enum { CAPTION_HEIGHT = 28, CHECKER_SIZE = 8 };

typedef struct {
    int count, columns;
    int picture_width, picture_height;
    int column_step, row_step;
    double width, height;
} Layout;

static Layout lay_out(const Animation *animation, int columns, int rows) {
    double count = fmin((double)columns * rows, (double)animation->clock.frames);
    double across = fmin(columns, count), down = ceil(count / across);
    double fit = fmin(((USUAL_WIDTH - 2 * PAGE_MARGIN + PAGE_GAP) / across - PAGE_GAP) / animation->width,
                      ((USUAL_HEIGHT - PAGE_TOP) / down - CAPTION_HEIGHT - PAGE_GAP) / animation->height);
    double scale = fmin(fmax(fit, SMALLEST_SIDE / fmax(animation->width, animation->height)), 1);

    Layout layout = {.count = (int)count,
                     .columns = (int)across,
                     .picture_width = (int)fmax(round(animation->width * scale), 1),
                     .picture_height = (int)fmax(round(animation->height * scale), 1)};
    layout.column_step = (int)fmax(layout.picture_width, SMALLEST_SIDE) + PAGE_GAP;
    layout.row_step = layout.picture_height + CAPTION_HEIGHT + PAGE_GAP;
    layout.width = fmax(2 * PAGE_MARGIN + across * layout.column_step - PAGE_GAP, NARROWEST_PAGE);
    layout.height = PAGE_TOP + down * layout.row_step;
    return layout;
}

// From the first frame to the last. In a loop the first comes next, so the steps are even all the way round.
static int64_t frame_of(const Clock *clock, int index, int count) {
    if (clock->loop)
        return llround((double)index * (double)clock->frames / count);
    return count > 1 ? llround((double)index * (double)(clock->frames - 1) / (count - 1)) : 0;
}

// A checkerboard shows through whatever is transparent.
static void paste(const Image *picture, Image *page, int left, int top) {
    for (int y = 0; y < picture->height; y++) {
        const uint8_t *from = image_row(picture, y);
        uint8_t *to = image_row(page, top + y) + 3 * (size_t)left;
        for (int x = 0; x < picture->width; x++, from += 4, to += 3) {
            int behind = (x / CHECKER_SIZE + y / CHECKER_SIZE) % 2 ? 0x58 : 0x44;
            for (int k = 0; k < 3; k++)
                to[k] = (uint8_t)((from[k] * from[3] + behind * (255 - from[3]) + 127) / 255);
        }
    }
}

static void add_picture(Canvas *canvas, const Layout *layout, const Clock *clock, int index, const Image *picture) {
    int left = PAGE_MARGIN + index % layout->columns * layout->column_step;
    int top = PAGE_TOP + index / layout->columns * layout->row_step;
    int width = layout->column_step - PAGE_GAP; // enough for the caption, however narrow the picture
    canvas_box(canvas, rect_grow((Rect){left, top, width, picture->height}, 1), 0, PAINT_RULE);
    paste(picture, canvas->image, left + (width - picture->width) / 2, top);

    int64_t frame = frame_of(clock, index, layout->count);
    double baseline = top + picture->height + CAPTION_HEIGHT - 6;
    int decimals = clock_frame_time(clock, 1) < 0.01 ? 3 : 2;
    page_printf(canvas, (Point){left, baseline}, 0, PAINT_TEXT, "%.*f s", decimals, clock_frame_time(clock, frame));
    page_printf(canvas, (Point){left + width, baseline}, 1, PAINT_MUTED, "frame %lld", (long long)frame);
}

bool preview_sheet(const Animation *animation, int columns, int rows, Pool *pool, Image *image, Report *report) {
    *image = (Image){0};
    if (columns < 1 || rows < 1)
        return report_error(report, NOWHERE, "a sheet needs at least one column and one row");
    Layout layout = lay_out(animation, columns, rows);
    if (fmax(layout.width, layout.height) > LIMIT_IMAGE_SIDE)
        return report_error(report, NOWHERE, "a sheet of %dx%d frames would pass the limit of %d pixels a side",
                            columns, rows, LIMIT_IMAGE_SIDE);

    Canvas canvas;
    Image picture = {0};
    bool ok = page_start(&canvas, image, (int)layout.width, (int)layout.height, animation, report) &&
              image_create(&picture, layout.picture_width, layout.picture_height, PIXELS_RGBA8, report);
    FrameRenderer *renderer = ok ? frame_renderer_create(animation, pool, report) : NULL;
    ok = renderer != NULL;
    for (int k = 0; ok && k < layout.count; k++) {
        double seconds = clock_frame_time(&animation->clock, frame_of(&animation->clock, k, layout.count));
        ok = frame_render(renderer, (FrameRequest){.seconds = seconds}, &picture, report) &&
             report_progress(report, (Progress){.stage = STAGE_RENDERING, .done = k + 1, .total = layout.count});
        if (ok)
            add_picture(&canvas, &layout, &animation->clock, k, &picture);
    }
    frame_renderer_destroy(renderer);
    image_free(&picture);
    return page_finish(&canvas, ok);
}
