#include "cli/usage.h"

#include <limits.h>

#include "base/limit.h"

const char program_summary[] = "make a ray-traced movie from a keyframe file, a 3D model or a simulation";

const char input_description[] =
    "INPUT is a keyframe file (YAML or JSON; - is standard input), a 3D model, a particle file or a .ray scene. A "
    "model becomes a looping turntable. A particle file plays while the camera turns. A .ray scene becomes a looping "
    "orbit from its own camera. A trajectory may come with its topology, in either order: orrery render conf.gro "
    "run.xtc.";

const char message_description[] =
    "Progress and messages go to standard error. A problem in a file is given as FILE:LINE:COLUMN, with the line and "
    "often a hint. The first Ctrl-C stops a render and keeps the finished work, so that the same command carries on; "
    "a second stops it at once. Missing output folders are made.";

const Definition exit_statuses[] = {
    {"0", "done"},
    {"1", "the work failed, as on a full disk"},
    {"2", "bad usage or bad input"},
    {"128 + N", "stopped by signal N: 130 after Ctrl-C"},
    {0},
};

const Definition environment_variables[] = {
    {"ORRERY_CPU", "generic, avx2 or avx512: the widest instruction set that the tracer may use"},
    {"SBATCH_*", "read by sbatch under --slurm, such as SBATCH_PARTITION and SBATCH_TIMELIMIT"},
    {0},
};

// An entry as a paragraph reads better than one member a line.
// clang-format off
const Command commands[COMMAND_COUNT] = {
    [COMMAND_RENDER] = {.name = "render", .operands = "INPUT [-o FILE]", .least_inputs = 1, .most_inputs = 2,
        .summary = "make a movie",
        .details = "The extension picks the format: .mp4, .mkv, .mov, .webm, .gif, .webp, .apng or .fsf. The default "
                   "is the input's name with .mp4, in the current folder.",
        .examples = {{"render scene.yaml", "make scene.mp4"},
                     {"render scene.yaml -o loop.gif --size 480x270 --fps 25", "a small GIF"},
                     {"render chair.glb --set background=transparent -o chair.webm", "a turntable, with alpha"},
                     {"render dump.lammpstrj --duration 10s", "a movie of a simulation"}}},
    [COMMAND_FRAMES] = {.name = "frames", .operands = "INPUT [-o PATTERN]", .least_inputs = 1, .most_inputs = 2,
        .summary = "make numbered images",
        .details = "In the pattern, %d or %04d stands for the frame's number, and the extension picks the format: "
                   ".png, .jpg, .tiff, .ppm, .exr or .fsf. A folder, such as out/, means out/%04d.png. The default is "
                   "a folder with the input's name.",
        .examples = {{"frames scene.yaml", "make scene/0000.png and so on"},
                     {"frames scene.yaml -o hdr/%03d.exr --range 0-20 --step 10", "three frames in linear light"}}},
    [COMMAND_PREVIEW] = {.name = "preview", .operands = "INPUT [--frame N | --time T] [-o FILE]",
        .least_inputs = 1, .most_inputs = 2,
        .summary = "make one frame, or see the motion at a glance",
        .details = "The default is frame 0, saved under the input's name with .png. With -o -, a PNG goes to standard "
                   "output.",
        .examples = {{"preview scene.yaml --time 50%", "the middle of the movie, as scene.png"},
                     {"preview scene.yaml --sheet 4x3", "twelve frames in one picture"},
                     {"preview scene.yaml --curves", "a plot of each value that moves"},
                     {"preview scene.yaml --live", "scrub and play in a browser while you edit"}}},
    [COMMAND_INSPECT] = {.name = "inspect", .operands = "INPUT [--frame N | --time T | --all]",
        .least_inputs = 1, .most_inputs = 2,
        .summary = "print the evaluated scene as JSON",
        .details = "One line gives the movie's length and size, the camera, and each object's place in the world.",
        .examples = {{"inspect scene.yaml --time 0.5s", "where everything is after half a second"},
                     {"inspect scene.yaml --all --step 10", "a line for every tenth frame"}}},
    [COMMAND_CHECK] = {.name = "check", .operands = "INPUT...", .least_inputs = 1, .most_inputs = INT_MAX,
        .summary = "report problems without rendering",
        .details = "Reads each input and the files that it names, and evaluates the animation at its frames.",
        .examples = {{"check scene.yaml dump.lammpstrj", "check two inputs"}}},
    [COMMAND_INIT] = {.name = "init", .operands = "[INPUT]", .most_inputs = 2,
        .summary = "print a keyframe file to start from",
        .details = "For a model, a particle file or a .ray scene, it prints the keyframe file that render would use. "
                   "With no input, it prints an example.",
        .examples = {{"init > scene.yaml", "start from a commented example"},
                     {"init dump.lammpstrj > dump.yaml", "start from the defaults for some data"}}},
    [COMMAND_MEASURE] = {.name = "measure", .operands = "INPUT [--frame N | --time T]",
        .least_inputs = 1, .most_inputs = 2,
        .summary = "print the solids' volume, centroid and inertia as JSON",
        .details = "Measures the union of all finite solids, at density 1, by casting parallel rays. The inertia is "
                   "a 3 by 3 tensor about the centroid.",
        .examples = {{"measure scene.yaml --time 1s", "measure the scene after a second"}}},
};

#define SEQUENCES (ONLY(COMMAND_RENDER) | ONLY(COMMAND_FRAMES))
#define PICTURES (SEQUENCES | ONLY(COMMAND_PREVIEW))
#define MOMENTS (ONLY(COMMAND_PREVIEW) | ONLY(COMMAND_INSPECT) | ONLY(COMMAND_MEASURE))
#define LOADERS (PICTURES | MOMENTS | ONLY(COMMAND_CHECK))
#define EVERY_COMMAND (LOADERS | ONLY(COMMAND_INIT))
#define A_MOMENT (ONLY(FLAG_FRAME) | ONLY(FLAG_TIME))
#define WORDS(...) ((const char *const[]){__VA_ARGS__, 0})

const Flag flags[FLAG_COUNT] = {
    [FLAG_OUTPUT] = {.heading = "What to make",
        .name = "--output", .brief = "-o", .value = "FILE", .commands = PICTURES, .takes = TAKES_FILE,
        .help = "where to write; the extension picks the format"},
    [FLAG_FRAME] = {
        .name = "--frame", .value = "N", .commands = MOMENTS, .takes = TAKES_WHOLE, .high = LIMIT_FRAMES,
        .help = "the frame, counted from 0"},
    [FLAG_TIME] = {
        .name = "--time", .value = "T", .commands = MOMENTS, .takes = TAKES_TEXT, .excludes = ONLY(FLAG_FRAME),
        .help = "the time, such as 1.5s, 250ms, 1:30, 48f or 50%"},
    [FLAG_ALL] = {
        .name = "--all", .commands = ONLY(COMMAND_INSPECT), .excludes = A_MOMENT,
        .help = "a line for each frame"},
    [FLAG_PARTICLES] = {
        .name = "--particles", .commands = ONLY(COMMAND_INSPECT),
        .help = "add each particle's id, position and radius"},
    [FLAG_SHEET] = {
        .name = "--sheet", .value = "COLUMNSxROWS", .commands = ONLY(COMMAND_PREVIEW), .takes = TAKES_PAIR,
        .separator = 'x', .low = 1, .high = 100, .words = WORDS("4x3"), .excludes = A_MOMENT,
        .help = "evenly spaced frames in one picture, each with its time"},
    [FLAG_CURVES] = {
        .name = "--curves", .commands = ONLY(COMMAND_PREVIEW), .excludes = A_MOMENT | ONLY(FLAG_SHEET),
        .help = "plot each moving value, and the camera's path from above"},
    [FLAG_LIVE] = {
        .name = "--live", .commands = ONLY(COMMAND_PREVIEW),
        .excludes = ONLY(FLAG_OUTPUT) | ONLY(FLAG_SHEET) | ONLY(FLAG_CURVES) | ONLY(FLAG_ENCODER_OPTION) |
                    ONLY(FLAG_BITS),
        .help = "serve a page that follows your edits, and print its address"},
    [FLAG_PORT] = {
        .name = "--port", .value = "N", .commands = ONLY(COMMAND_PREVIEW), .takes = TAKES_WHOLE, .high = 65535,
        .needs = ONLY(FLAG_LIVE),
        .help = "the live page's port; by default, any that is free"},

    [FLAG_SIZE] = {.heading = "Overriding the file",
        .name = "--size", .value = "WxH", .commands = LOADERS, .takes = TAKES_TEXT, .replaces = "movie.size",
        .words = WORDS("720p", "1080p", "4k"),
        .help = "pixels, such as 1280x720; or 720p, 1080p or 4k"},
    [FLAG_FPS] = {
        .name = "--fps", .value = "RATE", .commands = LOADERS, .takes = TAKES_TEXT, .replaces = "movie.fps",
        .help = "frames a second, such as 25, 29.97 or 30000/1001"},
    [FLAG_DURATION] = {
        .name = "--duration", .value = "T", .commands = LOADERS, .takes = TAKES_TEXT, .replaces = "movie.duration",
        .help = "the movie's length, such as 6s or 1:30"},
    [FLAG_SAMPLES] = {
        .name = "--samples", .value = "N", .commands = LOADERS, .takes = TAKES_TEXT, .replaces = "render.samples",
        .words = WORDS("auto"),
        .help = "camera rays a pixel, or auto"},
    [FLAG_SET] = {
        .name = "--set", .value = "PATH=VALUE", .commands = LOADERS, .takes = TAKES_ASSIGNMENT,
        .help = "replace any value of the file, in YAML, such as camera.fov=30; name a list's entry by its index "
                "or name, as in objects.ball.scale=2; may be repeated"},
    [FLAG_QUALITY] = {
        .name = "--quality", .value = "LEVEL", .commands = LOADERS, .takes = TAKES_CHOICE,
        .words = WORDS("draft", "good", "best"),
        .help = "draft, good (the default) or best, for both sampling and encoding"},

    [FLAG_RANGE] = {.heading = "Ranges, shards and resuming",
        .name = "--range", .value = "A-B", .commands = SEQUENCES | ONLY(COMMAND_INSPECT), .takes = TAKES_PAIR,
        .separator = '-', .high = LIMIT_FRAMES, .needs = ONLY(FLAG_ALL),
        .help = "only frames A to B, both included, counted from 0"},
    [FLAG_STEP] = {
        .name = "--step", .value = "N", .commands = SEQUENCES | ONLY(COMMAND_INSPECT), .takes = TAKES_WHOLE,
        .low = 1, .high = LIMIT_FRAMES, .needs = ONLY(FLAG_ALL),
        .help = "only every Nth frame"},
    [FLAG_SHARD] = {
        .name = "--shard", .value = "K/N", .commands = SEQUENCES, .takes = TAKES_PAIR, .separator = '/',
        .low = 1, .high = LIMIT_FRAMES,
        .help = "render only share K of N, counted from 1, into a shared folder; a run without --shard then joins "
                "the shares"},
    [FLAG_SLURM] = {
        .name = "--slurm", .value = "N", .commands = SEQUENCES, .takes = TAKES_WHOLE, .low = 1, .high = LIMIT_FRAMES,
        .excludes = ONLY(FLAG_SHARD),
        .help = "submit N shards to Slurm, and a job that joins them"},
    [FLAG_FRESH] = {
        .name = "--fresh", .commands = SEQUENCES,
        .help = "start over, without the work that an earlier run left"},

    [FLAG_CODEC] = {.heading = "Encoding",
        .name = "--codec", .value = "NAME", .commands = ONLY(COMMAND_RENDER), .takes = TAKES_TEXT,
        .words = WORDS("h264", "hevc", "av1", "vp9", "prores", "ffv1"),
        .help = "h264, hevc, av1, vp9, prores or ffv1, where the container takes it"},
    [FLAG_CRF] = {
        .name = "--crf", .value = "N", .commands = ONLY(COMMAND_RENDER), .takes = TAKES_NUMBER, .high = 63,
        .help = "the constant rate factor: lower gives a better, larger file"},
    [FLAG_PRESET] = {
        .name = "--preset", .value = "NAME", .commands = ONLY(COMMAND_RENDER), .takes = TAKES_TEXT,
        .words = WORDS("ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow"),
        .help = "the encoder's speed, such as veryfast or slow"},
    [FLAG_ENCODER_OPTION] = {
        .name = "--encoder-option", .value = "KEY=VALUE", .commands = PICTURES, .takes = TAKES_ASSIGNMENT,
        .help = "any option of FFmpeg's encoder, such as tune=animation; may be repeated"},
    [FLAG_BITS] = {
        .name = "--bits", .value = "N", .commands = PICTURES, .takes = TAKES_CHOICE, .words = WORDS("8", "10", "16"),
        .help = "bits a channel: 8, 10 or 16, where the format has them"},

    [FLAG_THREADS] = {.heading = "Running",
        .name = "--threads", .value = "N", .commands = LOADERS, .takes = TAKES_WHOLE, .low = 1, .high = LIMIT_THREADS,
        .help = "how many to use; by default, one for each core that the process may use"},
    [FLAG_STATS] = {
        .name = "--stats", .value = "FILE", .commands = PICTURES | ONLY(COMMAND_MEASURE), .takes = TAKES_FILE,
        .excludes = ONLY(FLAG_SHEET) | ONLY(FLAG_CURVES) | ONLY(FLAG_LIVE),
        .help = "write seconds by stage, rays by kind and the instruction set as JSON; - is standard output"},
    [FLAG_QUIET] = {
        .name = "--quiet", .brief = "-q", .commands = EVERY_COMMAND,
        .help = "say nothing but warnings and errors"},
    [FLAG_HELP] = {
        .name = "--help", .brief = "-h", .commands = EVERY_COMMAND,
        .help = "show help with examples"},
    [FLAG_VERSION] = {
        .name = "--version", .commands = EVERY_COMMAND,
        .help = "show the versions of orrery and FFmpeg, the instruction set, and the optional libraries"},
};
// clang-format on

void flag_describe(const Flag *flag, Buffer *out) {
    if (flag->brief)
        buffer_printf(out, "%s, ", flag->brief);
    buffer_add(out, flag->name);
    if (flag->value)
        buffer_printf(out, " %s", flag->value);
}

void flag_describe_commands(const Flag *flag, Buffer *out) {
    const char *separator = "";
    for (CommandId command = 0; command < COMMAND_COUNT; command++)
        if (flag_applies(flag, command)) {
            buffer_printf(out, "%s%s", separator, commands[command].name);
            separator = ", ";
        }
}

void flag_describe_words(const Flag *flag, const char *separator, Buffer *out) {
    for (const char *const *word = flag->words; word && *word; word++)
        buffer_printf(out, "%s%s", word == flag->words ? "" : separator, *word);
}
