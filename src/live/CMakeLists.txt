# The page's files become arrays of bytes. Editing one makes CMake run again.
set(page_files index.html style.css icon.svg camera.js dom.js main.js messages.js playback.js server.js timeline.js
  vector.js viewer.js)
set(arrays "")
set(entries "")
foreach(name ${page_files})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
  file(READ page/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(MAKE_C_IDENTIFIER ${name} array)
  string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
  string(APPEND entries "    {\"${name}\", ${array}, sizeof ${array}},\n")
endforeach()
file(CONFIGURE OUTPUT assets.c CONTENT
  "#include \"live/assets.h\"\n\n${arrays}\nconst Asset LIVE_ASSETS[] = {\n${entries}    {0}};\n")

pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.71)
target_sources(orrery_core PRIVATE copy.c describe.c live.c routes.c server.c session.c view.c watch.c
  ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
target_link_libraries(orrery_core PRIVATE PkgConfig::MICROHTTPD)
