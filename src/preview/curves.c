#include "preview/plot.h"
#include "preview/preview.h"

enum { MAX_PLOTS = 98, CARD_HEIGHT = 280, MAP_ROWS = 2 };

// The map stands at the top right, two rows tall, and the plots fill the other cells in reading order.
typedef struct {
    int columns, card_width;
} Grid;

static Grid grid_for(int plots) {
    return plots <= 4 ? (Grid){2, 620} : (plots <= 13 ? (Grid){3, 560} : (Grid){4, 500});
}

static Rect cell(Grid grid, int column, int row, int rows) {
    return (Rect){PAGE_MARGIN + column * (grid.card_width + PAGE_GAP), PAGE_TOP + row * (CARD_HEIGHT + PAGE_GAP),
                  grid.card_width, rows * (CARD_HEIGHT + PAGE_GAP) - PAGE_GAP};
}

static Rect plot_cell(Grid grid, int index, int plots) {
    int beside_map = grid.columns - 1;
    if (index < MAP_ROWS * beside_map)
        return cell(grid, index % beside_map, index / beside_map, plots <= 1 ? MAP_ROWS : 1);
    return cell(grid, (index + MAP_ROWS) % grid.columns, (index + MAP_ROWS) / grid.columns, 1);
}

static void draw_no_plots(Canvas *canvas, Rect card) {
    page_card(canvas, card, "Moving values", card.width);
    page_printf(canvas, (Point){card.x + card.width / 2, card.y + card.height / 2}, 0.5, PAINT_MUTED,
                "No value changes with time.");
}

// A whole curve or surface has no one value to plot.
static bool is_plotted(const Track *track) {
    unsigned varies = value_varies(&(Value){.track = track});
    return !(varies & VARIES_WITH_PARAMETER) && (track_key_count(track) || varies & VARIES_WITH_TIME);
}

const Track *preview_next_track(const Animation *animation, const Track *previous) {
    const Track *track = timeline_next_track(animation->timeline, previous);
    while (track && !is_plotted(track))
        track = timeline_next_track(animation->timeline, track);
    return track;
}

bool preview_curves(const Animation *animation, Image *image, Report *report) {
    int tracks = 0;
    for (const Track *track = NULL; (track = preview_next_track(animation, track));)
        tracks++;
    int plots = tracks < MAX_PLOTS ? tracks : MAX_PLOTS;
    if (plots < tracks)
        report_warning(report, NOWHERE, "only the first %d of the %d moving values are plotted", plots, tracks);

    Grid grid = grid_for(plots);
    Rect map = cell(grid, grid.columns - 1, 0, MAP_ROWS), last = plot_cell(grid, plots ? plots - 1 : 0, plots);
    int width = (int)(map.x + map.width) + PAGE_MARGIN;
    int height = (int)fmax(map.y + map.height, last.y + last.height) + PAGE_MARGIN;
    Canvas canvas;
    if (!page_start(&canvas, image, width, height, animation, report))
        return page_finish(&canvas, false);

    plot_overhead(&canvas, map, animation);
    if (!plots)
        draw_no_plots(&canvas, last);
    const Track *track = NULL;
    for (int k = 0; k < plots && !canvas.failed && !report_cancelled(report); k++) {
        track = preview_next_track(animation, track);
        plot_track(&canvas, plot_cell(grid, k, plots), animation, track);
    }
    return page_finish(&canvas, !report_cancelled(report));
}
