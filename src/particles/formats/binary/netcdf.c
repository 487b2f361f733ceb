// AMBER's NetCDF convention for trajectories and restart files, in angstroms and picoseconds, read through libnetcdf.
#include "particles/formats/formats.h"
#include "system/library.h"

static bool is_classic(const Reader *reader) {
    return memcmp(reader->head, "CDF", 3) == 0 &&
           (reader->head[3] == 1 || reader->head[3] == 2 || reader->head[3] == 5);
}

// NetCDF-4 is HDF5, as much else is, so there the extension has to tell.
static bool netcdf_probe(Reader *reader) {
    return is_classic(reader);
}

#if HAVE_NETCDF
#include <netcdf.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define NETCDF_FUNCTIONS(X) \
    X(nc_open) \
    X(nc_close) \
    X(nc_strerror) X(nc_inq) X(nc_inq_varid) X(nc_inq_varndims) X(nc_inq_var) X(nc_inq_dim) X(nc_inq_att) \
        X(nc_inq_attname) X(nc_inq_type) X(nc_get_att_double) X(nc_get_att_text) X(nc_get_vara_double)

enum { MOST_AXES = 3, CLASSIC_LISTS = 3, MOST_COMPRESSION = 1000 };
enum { COORDINATES, VELOCITIES, TIME, LENGTHS, ANGLES, ORIGIN, TYPES, VARIABLE_KINDS };

static const struct {
    const char *name;
    bool per_atom, is_vector;
} VARIABLES[VARIABLE_KINDS] = {
    [COORDINATES] = {"coordinates", true, true},
    [VELOCITIES] = {"velocities", true, true},
    [TIME] = {"time", false, false},
    [LENGTHS] = {"cell_lengths", false, true},
    [ANGLES] = {"cell_angles", false, true},
    [ORIGIN] = {"cell_origin", false, true},
    [TYPES] = {"atom_types", true, false}, // LAMMPS adds these last two
};

typedef struct {
    bool given, per_snapshot;
    int id, axes;
    size_t sides[MOST_AXES];
    double factor;
} NetcdfVariable;

typedef struct {
    struct {
        NETCDF_FUNCTIONS(LIBRARY_FUNCTION)
    } nc;
    bool open;
    int id;
    size_t count;
    int64_t start, snapshot_bytes; // for messages; 0 where they are not known
    NetcdfVariable variables[VARIABLE_KINDS];
    LIST(double) numbers;
} Netcdf;

// The library is not safe for threads.
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static bool refuse(Reader *reader, const char *problem, const char *detail) {
    report_error(reader->report, lines_place_of(&reader->lines, 0), "%s: %s", problem, detail);
    return reader_fail(reader);
}

static bool check(Reader *reader, int status) {
    return status == NC_NOERR ||
           refuse(reader, "cannot read it as NetCDF", ((Netcdf *)reader->state)->nc.nc_strerror(status));
}

static double factor_of(const Netcdf *file, int id) {
    double factor = 1;
    size_t length;
    char unit[32] = {0};
    if (file->nc.nc_inq_att(file->id, id, "scale_factor", NULL, &length) == NC_NOERR && length == 1)
        file->nc.nc_get_att_double(file->id, id, "scale_factor", &factor);
    if (file->nc.nc_inq_att(file->id, id, "units", NULL, &length) == NC_NOERR && length < sizeof unit)
        file->nc.nc_get_att_text(file->id, id, "units", unit);
    if (token_starts_with(token_of(unit), "nanometer"))
        return 10 * factor;
    return token_starts_with(token_of(unit), "femtosecond") ? factor / 1000 : factor;
}

// One of another shape than the convention's is taken to be missing.
static bool find_variable(Reader *reader, int kind) {
    Netcdf *file = reader->state;
    NetcdfVariable *variable = &file->variables[kind];
    int dimensions[MOST_AXES], inner = VARIABLES[kind].per_atom + VARIABLES[kind].is_vector;
    if (file->nc.nc_inq_varid(file->id, VARIABLES[kind].name, &variable->id) != NC_NOERR ||
        file->nc.nc_inq_varndims(file->id, variable->id, &variable->axes) != NC_NOERR || variable->axes < inner ||
        variable->axes > inner + 1)
        return true;
    if (!check(reader, file->nc.nc_inq_var(file->id, variable->id, NULL, NULL, NULL, dimensions, NULL)))
        return false;
    for (int axis = 0; axis < variable->axes; axis++)
        if (!check(reader, file->nc.nc_inq_dim(file->id, dimensions[axis], NULL, &variable->sides[axis])))
            return false;
    variable->per_snapshot = variable->axes > inner;
    variable->factor = factor_of(file, variable->id);
    if (kind == COORDINATES)
        file->count = variable->sides[variable->per_snapshot];
    variable->given = (!VARIABLES[kind].per_atom || variable->sides[variable->per_snapshot] == file->count) &&
                      (!VARIABLES[kind].is_vector || variable->sides[variable->axes - 1] == 3);
    return true;
}

static double padded(double bytes) {
    return 4 * ceil(bytes / 4);
}

// A classic file's counts take 4 or 8 bytes, by its version.
static double attribute_bytes(const Netcdf *file, int variable, int count, double word) {
    double bytes = 0;
    for (int k = 0; k < count; k++) {
        char name[NC_MAX_NAME + 1];
        nc_type type;
        size_t length, size;
        if (file->nc.nc_inq_attname(file->id, variable, k, name) == NC_NOERR &&
            file->nc.nc_inq_att(file->id, variable, name, &type, &length) == NC_NOERR &&
            file->nc.nc_inq_type(file->id, type, NULL, &size) == NC_NOERR)
            bytes += 2 * word + 4 + padded((double)strlen(name)) + padded((double)length * (double)size);
    }
    return bytes;
}

// The library gives zeros for what a classic file lacks at its end, so its length is worked out here: `fixed` is at
// most the bytes before the first snapshot, and `each` those of one.
static void measure_classic(const Netcdf *file, int version, double *fixed, double *each) {
    int dimensions = 0, variables = 0, attributes = 0, unlimited = -1, ids[NC_MAX_VAR_DIMS];
    double word = version == 5 ? 8 : 4;
    char name[NC_MAX_NAME + 1];
    file->nc.nc_inq(file->id, &dimensions, &variables, &attributes, &unlimited);
    *each = 0;
    *fixed = 4 + word + CLASSIC_LISTS * (4 + word) + attribute_bytes(file, NC_GLOBAL, attributes, word);
    for (int k = 0; k < dimensions && file->nc.nc_inq_dim(file->id, k, name, NULL) == NC_NOERR; k++)
        *fixed += 2 * word + padded((double)strlen(name));
    for (int k = 0, axes; k < variables; k++) {
        nc_type type;
        size_t size, side;
        if (file->nc.nc_inq_varndims(file->id, k, &axes) != NC_NOERR || axes > NC_MAX_VAR_DIMS ||
            file->nc.nc_inq_var(file->id, k, name, &type, NULL, ids, &attributes) != NC_NOERR ||
            file->nc.nc_inq_type(file->id, type, NULL, &size) != NC_NOERR)
            continue;
        *fixed += (4 + axes) * word + 8 + (version == 1 ? 4 : 8) + padded((double)strlen(name)) +
                  attribute_bytes(file, k, attributes, word);
        bool repeats = axes && ids[0] == unlimited;
        double bytes = (double)size;
        for (int axis = repeats; axis < axes; axis++)
            bytes *= file->nc.nc_inq_dim(file->id, ids[axis], NULL, &side) == NC_NOERR ? (double)side : 0;
        *(repeats ? each : fixed) += padded(bytes);
    }
}

static bool count_snapshots(Reader *reader) {
    Netcdf *file = reader->state;
    const NetcdfVariable *coordinates = &file->variables[COORDINATES];
    double count = coordinates->per_snapshot ? (double)coordinates->sides[0] : 1, size = (double)reader_size(reader);
    double fixed = 0, each = (double)file->count / MOST_COMPRESSION;
    if (!reader_check_count(reader, 0, (int64_t)file->count))
        return false;
    if (is_classic(reader)) {
        measure_classic(file, reader->head[3], &fixed, &each);
        file->start = (int64_t)fmin(fixed, size);
        file->snapshot_bytes = (int64_t)fmin(each, size);
    }
    if (fixed + count * each <= size)
        return reader_end_index(reader, file->count ? (size_t)count : 0, -1);
    double whole = fixed < size ? floor((size - fixed) / each) : 0;
    return reader_end_index(reader, (size_t)whole, (int64_t)fmin(fixed + whole * each, size));
}

// The library is given the file that is already open, and so never a name that it could take for a URL.
static bool open_file(Reader *reader) {
    Netcdf *file = reader->state;
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", reader->lines.stream.fd);
    if (!(file->open = check(reader, file->nc.nc_open(path, NC_NOWRITE, &file->id))))
        return false;
    for (int kind = 0; kind < VARIABLE_KINDS; kind++)
        if (!find_variable(reader, kind))
            return false;
    if (!file->variables[COORDINATES].given)
        return refuse(reader, "this NetCDF file is not an AMBER trajectory", "it has no `coordinates` of atoms");
    return count_snapshots(reader);
}

static bool netcdf_open(Reader *reader) {
    Netcdf *file = reader->state;
    if (reader->file->input.copied)
        return refuse(reader, "cannot read it as NetCDF", "it has to be decompressed first");
    if (!is_classic(reader) && memcmp(reader->head, "\x89HDF", 4) != 0)
        return reader_damaged(reader, 0, "expected the start of a NetCDF file");
    if (!library_open(&LIBRARY_NETCDF, NETCDF_FUNCTIONS(LIBRARY_SYMBOL), &file->nc, lines_place_of(&reader->lines, 0),
                      reader->report))
        return false;
    pthread_mutex_lock(&turn);
    bool opened = open_file(reader);
    pthread_mutex_unlock(&turn);
    return opened;
}

// This snapshot's part of it, which is left out where there is no such variable.
static bool read_variable(Reader *reader, int kind, double *values) {
    const Netcdf *file = reader->state;
    const NetcdfVariable *variable = &file->variables[kind];
    if (!variable->given)
        return true;
    size_t starts[MOST_AXES] = {0}, sides[MOST_AXES], count = 1;
    memcpy(sides, variable->sides, sizeof sides);
    if (variable->per_snapshot) {
        starts[0] = reader->number;
        sides[0] = 1;
    }
    pthread_mutex_lock(&turn);
    int status = file->nc.nc_get_vara_double(file->id, variable->id, starts, sides, values);
    pthread_mutex_unlock(&turn);
    for (int axis = 0; axis < variable->axes; axis++)
        count *= sides[axis];
    for (size_t k = 0; status == NC_NOERR && k < count; k++)
        values[k] = fabs(values[k]) > 0.99 * NC_FILL_FLOAT ? NAN : values[k] * variable->factor; // never written
    return check(reader, status);
}

static ReadResult netcdf_read(Reader *reader) {
    static const char *const labels[] = {"x y z", "x y z vx vy vz", "x y z type", "x y z type vx vy vz"};
    const NumberType doubles = {'f', 8, ORDER_NATIVE};
    Netcdf *file = reader->state;
    Snapshot *snapshot = reader->snapshot;
    double sides[6] = {0, 0, 0, 90, 90, 90}, origin[3] = {0};
    if (!reader_begin_arrays(reader, labels[file->variables[VELOCITIES].given + 2 * file->variables[TYPES].given],
                             file->count) ||
        !list_reserve(&file->numbers, 3 * file->count, reader->report) ||
        !read_variable(reader, TIME, &snapshot->time) || !read_variable(reader, LENGTHS, sides) ||
        !read_variable(reader, ANGLES, sides + 3) || !read_variable(reader, ORIGIN, origin) ||
        !read_variable(reader, COORDINATES, file->numbers.items))
        return READ_FAILED;
    reader_take_positions(reader, (const uint8_t *)file->numbers.items, doubles, 3, 1);
    Affine frame = frame_from_angles(sides);
    frame.origin = vec3(origin[0], origin[1], origin[2]);
    snapshot->cell = cell_periodic(frame);
    int types = reader_channel(reader, "type");
    if (types != NO_CHANNEL && !read_variable(reader, TYPES, snapshot->channels[types].items))
        return READ_FAILED;
    if (reader_wants_velocities(reader)) {
        if (!read_variable(reader, VELOCITIES, file->numbers.items))
            return READ_FAILED;
        reader_take_velocities(reader, (const uint8_t *)file->numbers.items, doubles, 1);
    }
    return reader_end_arrays(reader, file->start + (int64_t)reader->number * file->snapshot_bytes);
}

static void netcdf_close(Reader *reader) {
    Netcdf *file = reader->state;
    pthread_mutex_lock(&turn);
    if (file->open)
        file->nc.nc_close(file->id);
    pthread_mutex_unlock(&turn);
    free(file->numbers.items);
}
#else
static bool netcdf_open(Reader *reader) {
    return library_report_missing(&LIBRARY_NETCDF, lines_place_of(&reader->lines, 0), reader->report);
}
#endif

const DataFormat NETCDF_FORMAT = {
    .extensions = ".nc .ncdf .netcdf .ncrst",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_POSITIONS,
    .is_binary = true,
    .probe = netcdf_probe,
    .open = netcdf_open,
    .seek = reader_seek_number,
#if HAVE_NETCDF
    .state_bytes = sizeof(Netcdf),
    .read = netcdf_read,
    .close = netcdf_close,
#endif
};
