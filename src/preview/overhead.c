#include "animation/pose/pose.h"
#include "overlay/ticks.h"
#include "preview/plot.h"

enum { STEPS = 400, MAX_MARKS = 9, MAX_OF_A_KIND = 800, MAX_FOOTPRINTS = 2400 };

static const Paint PAINT_TARGET = PAINT_HEX(0x6cb2ff);

// The two axes of the scene that lie across and up the map.
typedef struct {
    Vec3 across, up;
    const char *across_name, *up_name;
    bool reversed; // numbers grow down the map, as they must for it not to be a mirror image
} Ground;

typedef struct {
    Bounds bounds;
    bool is_round;
} Footprint;

typedef struct {
    Ground ground;
    Axes axes;
    Point path[STEPS], targets[STEPS];
    Bounds bounds; // of all that is shown
    Bounds nearby; // objects that reach beyond are left out, or a wide floor would dwarf the path
    Footprint footprints[MAX_FOOTPRINTS];
    int footprint_count;
} Map;

static Ground ground_under(Vec3 up) {
    if (fabs(up.z) > fmax(fabs(up.x), fabs(up.y)))
        return (Ground){{1, 0, 0}, {0, 1, 0}, "x", "y", up.z < 0};
    if (fabs(up.x) > fabs(up.y))
        return (Ground){{0, 1, 0}, {0, 0, 1}, "y", "z", up.x < 0};
    return (Ground){{1, 0, 0}, {0, 0, 1}, "x", "z", up.y > 0};
}

static Point flatten(const Map *map, Vec3 point) {
    return (Point){vec_dot(point, map->ground.across), vec_dot(point, map->ground.up)};
}

static Point on_map(const Map *map, Vec3 point) {
    Point flat = flatten(map, point);
    return axes_point(&map->axes, flat.x, flat.y);
}

static bool follow_camera(Map *map, Poser *poser, double span, Report *report) {
    for (int k = 0; k < STEPS; k++) {
        Camera camera;
        if (!poser_camera(poser, span * k / (STEPS - 1), &camera, report))
            return false;
        if (k == 0)
            map->ground = ground_under(camera.view.up);
        map->path[k] = flatten(map, camera.position);
        map->targets[k] = flatten(map, camera.view.target);
        map->bounds = bounds_include(bounds_include(map->bounds, camera.position), camera.view.target);
    }
    map->nearby = bounds_pad(map->bounds, 0.6 * vec_length(vec_sub(map->bounds.high, map->bounds.low)));
    return true;
}

// One scale serves both directions, so that a circle stays a circle.
static void fit_axes(Map *map, Rect box) {
    Vec3 reach = vec_sub(map->bounds.high, map->bounds.low);
    Point size = flatten(map, reach), middle = flatten(map, bounds_middle(map->bounds));
    double min = 0.3 * vec_length(reach); // for a camera that looks straight down
    double half_pixel = 0.64 * fmax(fmax(size.x, min) / box.width, fmax(size.y, min) / box.height);
    Point half = {half_pixel * box.width, half_pixel * box.height * (map->ground.reversed ? -1 : 1)};
    map->axes = (Axes){box, middle.x - half.x, middle.x + half.x, middle.y - half.y, middle.y + half.y};
    for (int k = 0; k < STEPS; k++) {
        map->path[k] = axes_point(&map->axes, map->path[k].x, map->path[k].y);
        map->targets[k] = axes_point(&map->axes, map->targets[k].x, map->targets[k].y);
    }
}

static void add_footprint(Map *map, Bounds bounds, bool is_round) {
    if (map->footprint_count == MAX_FOOTPRINTS || vec_length(vec_sub(bounds.high, bounds.low)) == 0 ||
        !bounds_contain(map->nearby, bounds.low) || !bounds_contain(map->nearby, bounds.high))
        return;
    map->footprints[map->footprint_count++] = (Footprint){bounds, is_round};
    map->bounds = bounds_join(map->bounds, bounds);
}

static void draw_footprint(Canvas *canvas, const Map *map, const Footprint *footprint) {
    Point a = on_map(map, footprint->bounds.low), b = on_map(map, footprint->bounds.high);
    Rect box = rect_grow((Rect){fmin(a.x, b.x), fmin(a.y, b.y), fabs(b.x - a.x), fabs(b.y - a.y)}, 0.7);
    canvas_box(canvas, box, footprint->is_round ? INFINITY : 2, paint_faded(PAINT_MUTED, 0.24f));
}

static Bounds ellipsoid_bounds(const Affine *to_world, Vec3 centre, Vec3 half) {
    Vec3 x = vec_scale(to_world->x, half.x), y = vec_scale(to_world->y, half.y), z = vec_scale(to_world->z, half.z);
    Vec3 reach = {vec_length(vec3(x.x, y.x, z.x)), vec_length(vec3(x.y, y.y, z.y)), vec_length(vec3(x.z, y.z, z.z))};
    centre = affine_point(to_world, centre);
    return (Bounds){vec_sub(centre, reach), vec_add(centre, reach)};
}

// Of many objects, a sample. Multiples of the golden ratio spread it evenly, where a fixed stride would follow a
// pattern.
static bool is_sampled(size_t index, size_t count) {
    return fmod((double)index * 0.6180339887498949, 1) * (double)count < MAX_OF_A_KIND;
}

static void gather_footprints(Map *map, const Scene *scene) {
    for (size_t k = 0; k < scene->solid_count; k++) {
        const Solid *solid = &scene->solids[k];
        if (solid->endless || !is_sampled(k, scene->solid_count))
            continue;
        Bounds own = solid->mesh ? solid->mesh->bounds : (Bounds){vec_scale(solid->half, -1), solid->half};
        bool is_round =
            !solid->mesh && (shape_traits(solid->shape)->hull != HULL_BOX || solid->shape == SHAPE_SUPERQUADRIC);
        Bounds bounds = is_round ? ellipsoid_bounds(&solid->to_world, vec3(0, 0, 0), solid->half)
                                 : bounds_transform(&solid->to_world, own);
        add_footprint(map, bounds, is_round);
    }
    for (size_t s = 0; s < scene->particle_set_count; s++) {
        const ParticleSet *particle_set = &scene->particle_sets[s];
        for (size_t k = 0; k < particle_set->ball_count; k++) {
            Ball ball = particle_set->balls[k];
            Vec3 centre = {ball.x, ball.y, ball.z}, half = {ball.radius, ball.radius, ball.radius};
            if (is_sampled(k, particle_set->ball_count))
                add_footprint(map, ellipsoid_bounds(&particle_set->to_world, centre, half), true);
        }
    }
}

// The way from the path to a mark's text: across it, on the side away from where the camera clearly looks.
static Point clear_side(const Map *map, double part, Point look) {
    int step = (int)round(part * (STEPS - 1));
    Point before = map->path[step > 8 ? step - 8 : 0], after = map->path[step + 8 < STEPS ? step + 8 : STEPS - 1];
    Point across = {after.y - before.y, before.x - after.x};
    if (hypot(across.x, across.y) < 1e-3)
        across = hypot(look.x, look.y) > 0.05 ? look : (Point){0, -1};
    double length = hypot(across.x, across.y);
    if (across.x * look.x + across.y * look.y > 0.5 * length * hypot(look.x, look.y))
        length = -length;
    return (Point){across.x / length, across.y / length};
}

// A dot for the camera and a stroke for where it looks, with the tick's time beside them.
static void draw_mark(Canvas *canvas, const Map *map, const Camera *camera, const Tick *tick) {
    Point at = on_map(map, camera->position), look = flatten(map, camera->forward);
    look.y *= map->ground.reversed ? 1 : -1;
    canvas_line(canvas, at, (Point){at.x + 20 * look.x, at.y + 20 * look.y}, 2, PAINT_TEXT);
    canvas_disc(canvas, at, 5.5, PAINT_ACCENT);
    canvas_disc(canvas, at, 3, PAINT_TEXT);
    Point side = clear_side(map, tick->part, look);
    page_printf(canvas, (Point){at.x + 13 * side.x, at.y + 5 + 18 * side.y}, 0.5 - 0.5 * side.x, PAINT_TEXT, "%s s",
                tick->text);
}

static bool draw_marks(Canvas *canvas, const Map *map, Poser *poser, double span) {
    Ticks ticks = ticks_between(0, span, MAX_MARKS);
    Point marked[TICK_LIMIT];
    int count = 0;
    for (int k = 0; k < ticks.count; k++) {
        Camera camera;
        if (!poser_camera(poser, ticks.items[k].part * span, &camera, canvas->report))
            return false;
        Point at = on_map(map, camera.position);
        bool crowded = false;
        for (int other = 0; other < count; other++)
            crowded |= fabs(at.x - marked[other].x) < 44 && fabs(at.y - marked[other].y) < 20;
        if (crowded)
            continue;
        draw_mark(canvas, map, &camera, &ticks.items[k]);
        marked[count++] = at;
    }
    return true;
}

static void draw_key(Canvas *canvas, Point right) {
    static const char *const names[] = {"target", "camera"};
    for (int k = 0; k < 2; k++) {
        page_printf(canvas, right, 1, PAINT_MUTED, "%s", names[k]);
        right.x -= canvas_text_width(canvas, names[k], PAGE_TEXT_SIZE) + 10;
        canvas_disc(canvas, (Point){right.x, right.y - 5}, 4, k ? PAINT_ACCENT : PAINT_TARGET);
        right.x -= 18;
    }
}

static bool draw_map(Canvas *canvas, Rect card, Poser *poser, double span) {
    Map map = {.bounds = BOUNDS_EMPTY};
    const Scene *scene = follow_camera(&map, poser, span, canvas->report) ? poser_pose(poser, 0, canvas->report) : NULL;
    if (!scene)
        return false;
    gather_footprints(&map, scene);
    fit_axes(&map, page_plot_area(card));
    page_card(canvas, card, "Camera path from above", card.width);
    draw_key(canvas, (Point){map.axes.box.x + map.axes.box.width, card.y + 30});
    page_axes(canvas, &map.axes, map.ground.across_name, map.ground.up_name);
    for (int k = 0; k < map.footprint_count; k++)
        draw_footprint(canvas, &map, &map.footprints[k]);
    canvas_polyline(canvas, map.targets, STEPS, 1.6, PAINT_TARGET);
    canvas_disc(canvas, map.targets[0], 4, PAINT_TARGET);
    canvas_polyline(canvas, map.path, STEPS, 2.2, PAINT_ACCENT);
    return draw_marks(canvas, &map, poser, span);
}

void plot_overhead(Canvas *canvas, Rect card, const Animation *animation) {
    Poser *poser = poser_create(animation, NULL, canvas->report);
    bool ok = poser && draw_map(canvas, card, poser, clock_span(&animation->clock));
    canvas->failed |= !ok;
    poser_destroy(poser);
}
