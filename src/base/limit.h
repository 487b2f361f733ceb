// What input may ask for. Each is far above real use; a refusal names the limit.
#pragma once

enum {
    LIMIT_FILE_BYTES = 64 << 20, // a keyframe file or a .ray scene
    LIMIT_MESH_BYTES = 1 << 30,  // an OBJ file
    LIMIT_NESTING = 100,         // mappings and lists inside each other
    LIMIT_NODES = 5000000,       // YAML values, with aliases expanded
    LIMIT_SCENE_DEPTH = 16,      // files that start from each other through `scene`
    LIMIT_FORMULA_NESTING = 64,  // brackets, calls and operators inside each other
    LIMIT_LINE_BYTES = 1 << 20,  // a line of a .ray scene, an OBJ file or a particle file
    LIMIT_IMAGE_SIDE = 16384,    // of a frame or a texture
    LIMIT_FRAMES = 10000000,     // in a movie
    LIMIT_SAMPLES = 65536,       // camera rays a pixel
    LIMIT_DEPTH = 64,            // bounces
    LIMIT_OBJECTS = 2000000,     // after copies
    LIMIT_PARTICLES = 100000000, // in a snapshot
    LIMIT_THREADS = 1024,
    LIMIT_LINK_STEPS = 600,  // tracks and symbols that reading one value goes through, each of which takes some stack
    LIMIT_PIECES = 10000000, // of all curves and surfaces at their coarsest, which is about a gigabyte
    LIMIT_CONCAVE_CORNERS = 4096, // of one face: the time to cut it up grows with their square
};

// Of a model.
enum {
    LIMIT_MODEL_BYTES = 2047 << 20, // of each file
    LIMIT_TRIANGLES = 50000000,     // counting a shared mesh once
    LIMIT_MODEL_NODES = 1000000,    // and as many uses of meshes
    LIMIT_MODEL_NESTING = 1000,     // nodes inside each other

    // What libassimp may use: so much, and so much more for each megabyte of the files. Compressed ones need the most.
    LIMIT_IMPORT_SECONDS = 10,
    LIMIT_IMPORT_SECONDS_A_MEGABYTE = 5,
    LIMIT_IMPORT_MEGABYTES = 2048,
    LIMIT_IMPORT_MEGABYTES_A_MEGABYTE = 500,
};
