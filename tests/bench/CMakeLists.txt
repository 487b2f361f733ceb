# The target `bench` builds the program, and each NAME.c here as bench/NAME beside it.
add_custom_target(bench DEPENDS orrery)
file(GLOB helpers CONFIGURE_DEPENDS *.c)
foreach(file ${helpers})
  get_filename_component(name ${file} NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${file})
  set_target_properties(bench_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  target_link_libraries(bench_${name} PRIVATE orrery_core orrery::orrery)
  if(name MATCHES embree)
    target_link_libraries(bench_${name} PRIVATE embree3)
  endif()
  add_dependencies(bench bench_${name})
endforeach()
