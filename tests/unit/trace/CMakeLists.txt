orrery_unit_test(tracer test_tracer.c)

# The kernel's own parts, once for each instruction set. A processor that lacks one skips it.
get_target_property(kernels orrery_core ORRERY_KERNELS)
foreach(name ${kernels})
  orrery_unit_test(kernel_${name} test_kernel.c)
  target_compile_options(test_kernel_${name} PRIVATE $<TARGET_PROPERTY:orrery_kernel_${name},COMPILE_OPTIONS>)
  set_tests_properties(unit.kernel_${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
