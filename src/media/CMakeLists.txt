pkg_check_modules(MEDIA REQUIRED IMPORTED_TARGET
  libavcodec>=58.91 libavformat libavutil libswresample libswscale libdeflate imagequant)
target_link_libraries(orrery_core PUBLIC PkgConfig::MEDIA)
orrery_core_sources()
