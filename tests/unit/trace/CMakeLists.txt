orrery_unit_test(tracer test_tracer.c)
orrery_unit_test(crowd test_crowd.c)

# The kernel's own parts, once for each instruction set. A processor that lacks one skips it.
get_target_property(kernels orrery_core ORRERY_KERNELS)
foreach(name ${kernels})
  foreach(part kernel search shapes)
    orrery_unit_test(${part}_${name} test_${part}.c)
    target_compile_options(test_${part}_${name} PRIVATE $<TARGET_PROPERTY:orrery_kernel_${name},COMPILE_OPTIONS>)
    set_tests_properties(unit.${part}_${name} PROPERTIES SKIP_RETURN_CODE 77)
  endforeach()
endforeach()
