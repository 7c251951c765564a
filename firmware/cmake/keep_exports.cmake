# A linker takes a file out of a static library only if something in it is used, and nothing uses an
# export. So a file with exports defines a symbol of its own, and the linker is told to look for it.

# Takes the library's target, and its other names.
function(serial_lens_keep_exports library)
  # Exports that get no symbol draw a message from the compiler.
  target_compile_definitions(${library} INTERFACE
    $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,STATIC_LIBRARY>:LENS_IN_ARCHIVE_>)
  if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.19 AND NOT APPLE)
    list(JOIN ARGV "|" names)
    set_property(GLOBAL PROPERTY serial_lens_names ${names})
    # By then all targets exist.
    cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL serial_lens_keep_in_folder ${CMAKE_SOURCE_DIR})
  endif()
endfunction()

function(serial_lens_keep_in_folder folder)
  get_property(names GLOBAL PROPERTY serial_lens_names)
  get_property(targets DIRECTORY ${folder} PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_property(type TARGET ${target} PROPERTY TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      get_target_property(libraries ${target} LINK_LIBRARIES)
      list(FILTER libraries INCLUDE REGEX "^(${names})$")
      if(libraries)
        serial_lens_keep_in_target(${target} ${folder})
      endif()
    endif()
  endforeach()
  get_property(subfolders DIRECTORY ${folder} PROPERTY SUBDIRECTORIES)
  foreach(subfolder IN LISTS subfolders)
    serial_lens_keep_in_folder(${subfolder})
  endforeach()
endfunction()

function(serial_lens_keep_in_target target folder)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  list(FILTER sources INCLUDE REGEX "^[^$]*\\.(c|cc|cpp|cxx)$")
  foreach(source IN LISTS sources)
    get_filename_component(source ${source} ABSOLUTE BASE_DIR ${folder})
    file(RELATIVE_PATH name ${CMAKE_SOURCE_DIR} ${source})
    string(MD5 hash ${name})
    set_property(SOURCE ${source} TARGET_DIRECTORY ${target}
      APPEND PROPERTY COMPILE_DEFINITIONS LENS_FILE_SYMBOL_=lens_exports_${hash})
    # A file without exports lacks the symbol, which is no error.
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_OPTIONS -Wl,-u,lens_exports_${hash})
  endforeach()
endfunction()
