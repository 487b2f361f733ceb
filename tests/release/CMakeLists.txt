# A program that knows only the released header, run on today's library.
add_executable(release_client client.c)
target_link_libraries(release_client PRIVATE orrery::orrery PkgConfig::CMOCKA)
target_compile_definitions(release_client PRIVATE EXAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/examples")
add_test(NAME release.client COMMAND release_client)
