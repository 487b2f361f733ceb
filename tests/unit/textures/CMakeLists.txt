orrery_unit_test(texture test_texture.c)

# Once for each instruction set. A processor that lacks one skips it.
get_target_property(kernels orrery_core ORRERY_KERNELS)
foreach(name ${kernels})
  orrery_unit_test(maps_${name} test_maps.c)
  target_compile_options(test_maps_${name} PRIVATE $<TARGET_PROPERTY:orrery_kernel_${name},COMPILE_OPTIONS>)
  set_tests_properties(unit.maps_${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
