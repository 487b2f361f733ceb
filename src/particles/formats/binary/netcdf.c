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

#include "particles/formats/binary/cdf_header.h"

#define NETCDF_FUNCTIONS(X) \
    X(nc_open) \
    X(nc_close) \
    X(nc_strerror) \
    X(nc_inq_varid) \
    X(nc_inq_varndims) \
    X(nc_inq_var) X(nc_inq_dim) X(nc_inq_att) X(nc_get_att_double) X(nc_get_att_text) X(nc_get_vara_double)

enum { MAX_AXES = 3, MAX_COMPRESSION = 1000 };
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
    size_t sides[MAX_AXES];
    double factor;
} NetcdfVariable;

typedef struct {
    struct {
        NETCDF_FUNCTIONS(LIBRARY_FUNCTION)
    } nc;
    bool open;
    int id;
    size_t count;
    CdfLayout layout; // zero for NetCDF-4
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
    int dimensions[MAX_AXES], inner = VARIABLES[kind].per_atom + VARIABLES[kind].is_vector;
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

static bool count_snapshots(Reader *reader) {
    const Netcdf *file = reader->state;
    const NetcdfVariable *coordinates = &file->variables[COORDINATES];
    double count = coordinates->per_snapshot ? (double)coordinates->sides[0] : 1, size = (double)reader_size(reader);
    double fixed = (double)file->layout.start;
    double each = is_classic(reader) ? (double)file->layout.record_bytes : (double)file->count / MAX_COMPRESSION;
    if (!reader_check_count(reader, 0, (int64_t)file->count))
        return false;
    bool in_records = coordinates->per_snapshot && each > 0; // else the count of snapshots is fixed too
    if (is_classic(reader) && (in_records ? (double)file->count > each : count * (double)file->count > fixed))
        return reader_damaged(reader, 0, "the header counts more atoms than it leaves room for");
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
    if (is_classic(reader) && !cdf_read_layout(reader, &file->layout))
        return false;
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
    size_t starts[MAX_AXES] = {0}, sides[MAX_AXES], count = 1;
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
    return reader_end_arrays(reader, file->layout.start + (int64_t)reader->number * file->layout.record_bytes);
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
