# Libraries that only some inputs need. system/library.h is the other half.

# orrery_optional_library(NAME MODULE <pkg-config name> PACKAGE <Debian package> FOR <what it reads>
#                         [ON_DEMAND] [HEADER <file> LIBRARY <name>])
#
# Makes the option ORRERY_WITH_<NAME>, the macro HAVE_<NAME> (0 or 1), the constant LIBRARY_<NAME>, and a line of
# `orrery --version`. An ON_DEMAND library is not linked: library_open loads it when a file needs it.
# HEADER and LIBRARY find one that some systems ship with no pkg-config file.
function(orrery_optional_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg ON_DEMAND "MODULE;PACKAGE;FOR;HEADER;LIBRARY" "")
  option(ORRERY_WITH_${name} "Read ${arg_FOR}, if ${arg_MODULE} is found" ON)
  set(found 0)
  if(ORRERY_WITH_${name})
    pkg_check_modules(${name} QUIET ${arg_MODULE})
    if(${name}_FOUND)
      set(found 1)
    elseif(arg_HEADER)
      find_path(ORRERY_${name}_INCLUDE_DIR ${arg_HEADER})
      find_library(ORRERY_${name}_LIBRARY ${arg_LIBRARY})
      if(ORRERY_${name}_INCLUDE_DIR AND ORRERY_${name}_LIBRARY)
        set(found 1)
        set(${name}_INCLUDE_DIRS ${ORRERY_${name}_INCLUDE_DIR})
        set(${name}_LINK_LIBRARIES ${ORRERY_${name}_LIBRARY})
      endif()
    endif()
  endif()

  set(path "")
  if(found AND arg_ON_DEMAND)
    list(GET ${name}_LINK_LIBRARIES 0 library)
    orrery_runtime_path(${library} path)
    if(path)
      set_property(GLOBAL APPEND PROPERTY ORRERY_ON_DEMAND_PATHS ${path})
    else()
      set(found 0)
    endif()
  elseif(found)
    target_link_libraries(orrery_core PRIVATE ${${name}_LINK_LIBRARIES})
  endif()
  if(found)
    list(REMOVE_ITEM ${name}_INCLUDE_DIRS ${CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES})
    target_include_directories(orrery_core SYSTEM PRIVATE ${${name}_INCLUDE_DIRS})
  else()
    message(STATUS "Leaving out ${arg_FOR}, which need ${arg_PACKAGE}")
  endif()

  set_property(GLOBAL APPEND_STRING PROPERTY ORRERY_HAVE_MACROS "#define HAVE_${name} ${found}\n")
  set_property(GLOBAL APPEND_STRING PROPERTY ORRERY_LIBRARY_ROWS
    " \\\n    X(${name}, \"${arg_MODULE}\", \"${arg_FOR}\", \"${arg_PACKAGE}\", \"${path}\")")
endfunction()

# The file that the dynamic linker would load: libx.so.5 for libx.so. Empty for a static library.
function(orrery_runtime_path library result)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE headers ERROR_QUIET)
  cmake_path(GET library PARENT_PATH folder)
  if(headers MATCHES "SONAME +([^\n]+)")
    set(${result} ${folder}/${CMAKE_MATCH_1} PARENT_SCOPE)
  endif()
endfunction()

# Call it once every folder has named its libraries.
function(orrery_write_library_list)
  get_property(macros GLOBAL PROPERTY ORRERY_HAVE_MACROS)
  get_property(rows GLOBAL PROPERTY ORRERY_LIBRARY_ROWS)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/configured/library_list.h
    CONTENT "#pragma once\n\n${macros}\n#define OPTIONAL_LIBRARIES(X)${rows}\n")
endfunction()
