pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(orrery_core PUBLIC PkgConfig::ZLIB)
orrery_core_sources()

orrery_optional_library(BZIP2 MODULE bzip2 PACKAGE libbz2-dev FOR "bzip2 files" HEADER bzlib.h LIBRARY bz2)
orrery_optional_library(LZMA MODULE liblzma PACKAGE liblzma-dev FOR "xz files")
orrery_optional_library(ZSTD MODULE libzstd PACKAGE libzstd-dev FOR "zstd files")
orrery_optional_library(NETCDF MODULE netcdf PACKAGE libnetcdf-dev FOR "AMBER NetCDF files" ON_DEMAND)
