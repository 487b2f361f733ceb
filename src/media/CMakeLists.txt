pkg_check_modules(MEDIA REQUIRED IMPORTED_TARGET
  libavcodec>=59.37 libavformat libavutil libswresample libswscale libdeflate imagequant)
target_link_libraries(orrery_core PUBLIC PkgConfig::MEDIA)
target_sources(orrery_core PRIVATE
  codecs.c convert.c draft.c encoder.c encoding.c gif.c intact.c libav.c movie.c muxer.c palette.c part.c picture.c
  png.c radiance.c sound.c still.c yuv.c)
