pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# orrery_unit_test(NAME SOURCES...): one cmocka program, linked against the whole core.
function(orrery_unit_test name)
  add_executable(test_${name} ${ARGN})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/unit)
  target_link_libraries(test_${name} PRIVATE orrery_core PkgConfig::CMOCKA)
  add_test(NAME unit.${name} COMMAND test_${name})
endfunction()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/*/CMakeLists.txt)
foreach(file ${unit_tests})
  cmake_path(GET file PARENT_PATH folder)
  cmake_path(GET folder FILENAME part)
  if(part IN_LIST parts OR NOT ORRERY_TRACER_ONLY)
    add_subdirectory(${folder})
  endif()
endforeach()
if(ORRERY_TRACER_ONLY)
  return()
endif()
add_subdirectory(fuzz)
add_subdirectory(bench)

# The distribution's Python comes first, since that is where its numpy and pytest are.
find_program(ORRERY_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB end_to_end_tests CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file ${end_to_end_tests})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "e2e.\\1" name ${file})
  add_test(NAME ${name} COMMAND ${ORRERY_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "ORRERY=${PROJECT_BINARY_DIR}/orrery;ORRERY_SANITIZE=${ORRERY_SANITIZE}")
endforeach()
