# These link the shared library alone, as its users do.
add_executable(test_api test_api.c)
target_include_directories(test_api PRIVATE .. ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_api PRIVATE orrery::orrery PkgConfig::CMOCKA Threads::Threads m)
add_test(NAME unit.api COMMAND test_api)

add_executable(example ${PROJECT_SOURCE_DIR}/docs/example.c)
target_link_libraries(example PRIVATE orrery::orrery)
