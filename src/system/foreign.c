#include "system/foreign.h"

#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "system/file.h"

enum { START_BYTES = 512 };

#define AT(offset, bytes) bytes, sizeof(bytes) - 1, offset
#define STARTS(bytes) AT(0, bytes)
#define BY_NAME NULL, 0, 0

#define EXPORT_MODEL "export it as glTF (.glb), FBX, OBJ or STL from the program that made it"
#define THROUGH_BLENDER "import it into Blender, and export it as glTF (.glb)"
#define THROUGH_FREECAD "open it in FreeCAD or the program that made it, and export it as glTF, 3MF or STL"
#define THROUGH_OPEN_BABEL "convert it with Open Babel: obabel FILE -O out.xyz"
#define THROUGH_ASE "convert it with ASE: ase convert FILE out.extxyz"
#define THROUGH_PARAVIEW "open it in ParaView, and save its points as CSV or its surface as PLY"
#define SAVE_CSV "save the table as CSV, with columns x, y and z"
#define SAVE_NPY "save the positions as .npy, of shape (snapshots, particles, 3), or as CSV"
#define SAVE_PNG "save it as PNG, and name that in a keyframe file"
#define UNPACK "unpack it, and name the file that it holds"
#define USE_PICTURE "a picture can be a material's pattern, or the background's image, in a keyframe file"
#define USE_SOUND "a keyframe file can take its sound: movie: {audio: FILE}"

#define COMPRESSED "a compressed file", "unpack it: only particle files are read compressed", NULL

// These come first: many formats are a zip archive or compressed inside, so their names count for more.
enum { CONTAINER_ROWS = 5 };

static const ForeignFormat FORMATS[] = {
    {"a zip archive", UNPACK, "zip", STARTS("PK\3\4")},
    {COMPRESSED, STARTS("\x1f\x8b")},
    {COMPRESSED, STARTS("BZh")},
    {COMPRESSED, STARTS("\3757zXZ")},
    {COMPRESSED, STARTS("\x28\xb5\x2f\xfd")},
    {"a tar archive", UNPACK, "tar tgz", AT(257, "ustar")},
    {"a 7-Zip archive", UNPACK, "7z", STARTS("7z\xbc\xaf\x27\x1c")},
    {"a RAR archive", UNPACK, "rar", STARTS("Rar!\x1a\x07")},
    {"an LZ4 file", UNPACK, "lz4", STARTS("\x04\x22\x4d\x18")},
    {"a Git LFS pointer, in place of the file itself", "fetch the file with: git lfs pull", NULL,
     STARTS("version https://git-lfs")},
    {"a web page", "if it was downloaded, fetch the raw file in its place", "html htm", STARTS("<!DOCTYPE html")},
    {"a web page", "if it was downloaded, fetch the raw file in its place", NULL, STARTS("<!doctype html")},
    {"a rich text document", "save it as plain text", "rtf", STARTS("{\\rtf")},
    {"a PDF document", "save the page as PNG to use it as a picture", "pdf", STARTS("%PDF-")},
    {"a Word document", "save it as plain text", "docx doc", BY_NAME},
    {"a program", "name a keyframe file, a model or a particle file", NULL, STARTS("\177ELF")},

    {"a Blender file", "in Blender, choose File > Export > glTF 2.0", "blend blend1", STARTS("BLENDER")},
    {"a USD scene", THROUGH_BLENDER, "usd usdc usdz", STARTS("PXR-USDC")},
    {"a USD scene", THROUGH_BLENDER, "usda", STARTS("#usda ")},
    {"an Alembic file", THROUGH_BLENDER, "abc", STARTS("Ogawa")},
    {"a VRML or X3D scene", "import it into Blender, with its Web3D add-on, and export it as glTF (.glb)",
     "wrl vrml x3d", STARTS("#VRML")},
    {"a 3D Studio, LightWave or OFF model", "convert it with: assimp export FILE out.glb", "3ds lwo off", BY_NAME},
    {"a 3ds Max scene", EXPORT_MODEL, "max", BY_NAME},
    {"a Maya scene", "export it as FBX from Maya", "ma mb", STARTS("//Maya ASCII")},
    {"a Cinema 4D scene", EXPORT_MODEL, "c4d", BY_NAME},
    {"a SketchUp model", EXPORT_MODEL, "skp", BY_NAME},
    {"a Rhino model", EXPORT_MODEL, "3dm", STARTS("3D Geometry File Format")},
    {"a Draco mesh", "convert it with: draco_decoder -i FILE -o out.ply", "drc", STARTS("DRACO")},
    {"an OBJ model's material library", "name the .obj file beside it", "mtl", BY_NAME},
    {"a STEP or IFC model", THROUGH_FREECAD, "step stp ifc", STARTS("ISO-10303-21")},
    {"a CAD model", THROUGH_FREECAD, "iges igs brep dxf fcstd", BY_NAME},
    {"a CAD model", "export it as STL from the program that made it", "dwg sldprt sldasm f3d ipt", BY_NAME},
    {"an OpenSCAD script", "convert it with: openscad -o out.stl FILE", "scad", BY_NAME},
    {"a POV-Ray or pbrt scene", "`orrery init` prints a keyframe file to rewrite it in", "pov pbrt", BY_NAME},
    {"an OpenVDB volume", "turn it into a mesh in Blender, and export that as glTF", "vdb", STARTS(" BDV\0\0\0\0")},
    {"a LAS or E57 point cloud", "save it as CSV from CloudCompare or PDAL", "las laz e57", STARTS("LASF")},

    {"a GROMACS TNG trajectory", "convert it with: gmx trjconv -f FILE -o out.xtc", "tng", AT(40, "GENERAL INFO")},
    {"a GROMACS run input", "convert it with: gmx editconf -f FILE -o conf.gro", "tpr", AT(8, "VERSION ")},
    {"a GROMACS checkpoint", "convert it with: gmx trjconv -f FILE -s topol.tpr -o conf.gro", "cpt", BY_NAME},
    {"a GROMACS file with no positions", "name the run's .gro and .xtc files", "edr itp mdp ndx xvg", BY_NAME},
    {"a LAMMPS restart file", "convert it with: lmp -restart2data FILE out.data", NULL, STARTS("LammpS RestartT")},
    {"a binary LAMMPS dump", "convert it with LAMMPS's tool binary2txt", NULL, AT(8, "DUMPATOM")},
    {"a binary LAMMPS dump", "convert it with LAMMPS's tool binary2txt", NULL, AT(8, "DUMPCUSTOM")},
    {"an AMBER text trajectory or restart file", "convert it with: cpptraj -p PRMTOP -y FILE -x out.nc",
     "mdcrd inpcrd rst7", BY_NAME},
    {"an ASE trajectory", THROUGH_ASE, "traj", STARTS("- of Ulm")},
    {"a Gaussian cube or XCrySDen file", THROUGH_ASE, "cube xsf", BY_NAME},
    {"a MOL, SDF or MOL2 file", THROUGH_OPEN_BABEL, "mol sdf mol2", STARTS("@<TRIPOS>")},
    {"a list of SMILES", "give it positions with Open Babel: obabel FILE --gen3d -O out.xyz", "smi", BY_NAME},
    {"an MMTF or BinaryCIF structure", "download the same entry as mmCIF (.cif)", "mmtf bcif", BY_NAME},
    {"a PyMOL or ChimeraX session", "save its molecules as PDB or mmCIF", "pse cxs", BY_NAME},
    {"a density map", "export its surface as glTF from ChimeraX", "mrc ccp4", AT(208, "MAP ")},
    {"a VTK file", THROUGH_PARAVIEW, "vtk vtu vtp vti pvd", STARTS("# vtk DataFile")},
    {"an HDF5 file", SAVE_NPY, "h5 hdf5 h5md", STARTS("\x89HDF\r\n\x1a\n")},
    {"a NumPy archive", "unzip it, and name the .npy file of the positions", "npz", BY_NAME},
    {"a MATLAB file", SAVE_NPY, "mat", STARTS("MATLAB ")},
    {"a Python pickle or a PyTorch file", SAVE_NPY, "pkl pickle pt", BY_NAME},
    {"a FITS file", SAVE_CSV, "fits", STARTS("SIMPLE  =")},
    {"a spreadsheet", SAVE_CSV, "xlsx xls ods numbers", BY_NAME},
    {"a Parquet table", SAVE_CSV, "parquet", STARTS("PAR1\x15")},
    {"an Arrow table", SAVE_CSV, "feather arrow", STARTS("ARROW1")},
    {"an SQLite database", SAVE_CSV, "sqlite", STARTS("SQLite format 3")},

    {"a PNG picture", USE_PICTURE, "png", STARTS("\x89PNG")},
    {"a JPEG picture", USE_PICTURE, "jpg jpeg", STARTS("\xff\xd8\xff")},
    {"a GIF picture", USE_PICTURE, "gif", STARTS("GIF89a")},
    {"a WebP picture", USE_PICTURE, "webp", AT(8, "WEBPVP8")},
    {"an OpenEXR picture", USE_PICTURE, "exr", STARTS("v/1\x01")},
    {"a Radiance picture", USE_PICTURE, "hdr", STARTS("#?RADIANCE")},
    {"a picture", USE_PICTURE, "tif tiff bmp tga ppm pgm", BY_NAME},
    {"an HEIF picture", SAVE_PNG, "heic heif", AT(4, "ftypheic")},
    {"an AVIF picture", SAVE_PNG, "avif", AT(4, "ftypavif")},
    {"a JPEG XL picture", SAVE_PNG, "jxl", AT(4, "JXL \r\n")},
    {"a JPEG 2000 picture", SAVE_PNG, "jp2", AT(4, "jP  \r\n")},
    {"a Photoshop picture", SAVE_PNG, "psd", STARTS("8BPS")},
    {"a GIMP picture", SAVE_PNG, "xcf", STARTS("gimp xcf")},
    {"an SVG drawing", SAVE_PNG, "svg", STARTS("<svg ")},
    {"a KTX texture", SAVE_PNG, "ktx ktx2", STARTS("\xabKTX ")},
    {"a DDS texture", SAVE_PNG, "dds", STARTS("DDS |\0\0\0")},
    {"a movie", USE_SOUND, "mp4 mov m4v avi", AT(4, "ftyp")},
    {"a movie", USE_SOUND, "mkv webm", STARTS("\x1a\x45\xdf\xa3")},
    {"a sound file", USE_SOUND, "wav mp3 flac ogg opus m4a aac", AT(8, "WAVEfmt ")},
};

static bool has_signature(const ForeignFormat *format, const char *start, size_t length) {
    return format->signature && format->signature_offset + format->signature_length <= length &&
           memcmp(start + format->signature_offset, format->signature, format->signature_length) == 0;
}

const ForeignFormat *foreign_format(const char *path, const void *start, size_t length) {
    const char *dot = strrchr(path, '.'), *extension = dot ? dot + 1 : "";
    const ForeignFormat *by_name = NULL, *by_content = NULL;
    for (const ForeignFormat *format = FORMATS; format < FORMATS + COUNT_OF(FORMATS); format++) {
        if (!by_name && format->extensions && text_is_one_of(extension, strlen(extension), format->extensions))
            by_name = format;
        if (!by_content && has_signature(format, start, length))
            by_content = format;
    }
    return by_name && (!by_content || by_content < FORMATS + CONTAINER_ROWS) ? by_name : by_content;
}

static bool refuse(const char *path, bool takes_compressed, Place asked, Report *report) {
    char start[START_BYTES];
    int descriptor = file_open_quietly(path);
    if (descriptor < 0)
        return false;
    int64_t length = file_read_at(descriptor, 0, start, sizeof start);
    close(descriptor);
    const ForeignFormat *format = length > 0 ? foreign_format(path, start, (size_t)length) : NULL;
    if (!format || (takes_compressed && format > FORMATS && format < FORMATS + CONTAINER_ROWS))
        return false;
    report_error_with_hint(report, asked, format->hint, "cannot use %s: it is %s", path, format->name);
    return true;
}

bool foreign_refuse(const char *path, Place asked, Report *report) {
    return refuse(path, false, asked, report);
}

bool foreign_refuse_unless_compressed(const char *path, Place asked, Report *report) {
    return refuse(path, true, asked, report);
}
