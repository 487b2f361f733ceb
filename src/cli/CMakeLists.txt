# The table of commands and flags, which the program shares with the tool that writes its manuals.
add_library(orrery_usage STATIC arguments.c help.c usage.c)
target_link_libraries(orrery_usage PUBLIC orrery_core)

add_executable(orrery ask.c console.c main.c make.c session.c signals.c stats.c)
target_compile_definitions(orrery PRIVATE ORRERY_VERSION="${PROJECT_VERSION}")
target_link_libraries(orrery PRIVATE orrery_usage)
set_target_properties(orrery PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
