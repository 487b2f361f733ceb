pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(orrery_core PUBLIC PkgConfig::ZLIB)

target_sources(orrery_core PRIVATE
  # From bytes to snapshots.
  scratch.c stream.c lines.c fields.c names.c columns.c plan.c snapshot.c
  reader.c rows.c xyz.c lammps.c pdb.c table.c table_header.c regroup.c
  # Opening: the index, and the defaults that hold for the whole movie.
  files.c data.c census.c wraps.c sizes.c coloring.c elements.c palette.c
  # Playing.
  cache.c tween.c player.c balls.c bonds.c trails.c)
