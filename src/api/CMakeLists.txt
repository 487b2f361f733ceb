# liborrery. Everything is compiled hidden, so it exports only what the public header marks.
add_library(orrery_library SHARED animation.c call.c renderer.c)
add_library(orrery::orrery ALIAS orrery_library)
target_compile_definitions(orrery_library PRIVATE ORRERY_VERSION="${PROJECT_VERSION}")
target_include_directories(orrery_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(orrery_library PRIVATE orrery_core)
set_target_properties(orrery_library PROPERTIES
  OUTPUT_NAME orrery EXPORT_NAME orrery LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
