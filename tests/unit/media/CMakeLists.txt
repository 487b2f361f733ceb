orrery_unit_test(yuv test_yuv.c)
orrery_unit_test(picture test_picture.c)
orrery_unit_test(part test_part.c)
orrery_unit_test(encoding test_encoding.c)
target_link_options(test_encoding PRIVATE -Wl,--wrap=avcodec_find_encoder_by_name,--wrap=avcodec_open2)
set_tests_properties(unit.encoding PROPERTIES
  ENVIRONMENT "LSAN_OPTIONS=suppressions='${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp'")
