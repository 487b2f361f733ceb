pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(orrery_core PUBLIC PkgConfig::ZLIB)
orrery_core_sources()
