pkg_check_modules(FONTS REQUIRED IMPORTED_TARGET freetype2 fontconfig harfbuzz)
target_sources(orrery_core PRIVATE canvas.c font.c legend.c mask.c overlay.c ticks.c)
target_link_libraries(orrery_core PRIVATE PkgConfig::FONTS)
