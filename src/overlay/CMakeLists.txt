pkg_check_modules(FONTS REQUIRED IMPORTED_TARGET freetype2 fontconfig harfbuzz fribidi)
orrery_core_sources()
target_link_libraries(orrery_core PRIVATE PkgConfig::FONTS)
