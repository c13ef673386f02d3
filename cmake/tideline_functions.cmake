# tideline_add_plugin(NAME SOURCE...) builds libNAME.so, for the key "Plugin libraries".
function(tideline_add_plugin name)
  add_library(${name} SHARED ${ARGN})
  target_link_libraries(${name} PUBLIC tideline::tideline)
  # With hidden symbols, a plugin would join a registry of its own.
  set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET default)
  # A program that links it refers to nothing in it, but needs its Registration.
  target_link_options(${name} INTERFACE LINKER:--no-as-needed)
endfunction()

# tideline_pickup_tests([PLUGIN...] [DEPENDS FILE...]) makes a deal.II-style test of each
# NAME.output or NAME.mpirun=2.output in this folder. NAME.prm is run by the program with the
# plugins loaded; NAME.cc is linked with them, and writes to a file named output. A test runs again
# when a plugin, a .prm file of this folder, or one of the FILEs changes.
function(tideline_pickup_tests)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "" DEPENDS)
  set(plugins ${arg_UNPARSED_ARGUMENTS})

  # deal.II runs one target with the parameter file and no flags.
  set(command "exec '$<TARGET_FILE:tideline::program>' --overwrite")
  if(plugins)
    list(TRANSFORM plugins REPLACE "(.+)" "\"$<TARGET_FILE:\\1>\"" OUTPUT_VARIABLE libraries)
    list(JOIN libraries "," libraries)
    string(APPEND command " --set 'Plugin libraries=${libraries}'")
  endif()
  set(launcher ${CMAKE_CURRENT_BINARY_DIR}/run_tideline)
  file(GENERATE OUTPUT ${launcher} CONTENT "#!/bin/sh\n${command} \"$@\"\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  get_filename_component(category ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  string(MAKE_C_IDENTIFIER ${category} category)
  set(TEST_TARGET ${category}_launcher)
  add_executable(${TEST_TARGET} IMPORTED)
  set_target_properties(${TEST_TARGET} PROPERTIES IMPORTED_LOCATION ${launcher})

  set(TEST_LIBRARIES ${plugins} tideline::tideline)
  string(TOLOWER ${TIDELINE_FLAVOUR} flavour)
  string(REPLACE release Release CMAKE_BUILD_TYPE ${flavour})
  string(REPLACE debug Debug CMAKE_BUILD_TYPE ${CMAKE_BUILD_TYPE})
  get_property(earlier_tests DIRECTORY PROPERTY TESTS)
  deal_ii_pickup_tests(${category})

  # deal.II would keep its old verdict after any of these has changed.
  file(GLOB inputs CONFIGURE_DEPENDS *.prm)
  file(GLOB outputs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.output)
  get_property(tests DIRECTORY PROPERTY TESTS)
  list(REMOVE_ITEM tests "" ${earlier_tests})
  # From deal.II 9.5 on, a program that serves several tests is built by one more, without output.
  set(compared ${tests})
  list(FILTER compared EXCLUDE REGEX "^test_dependency/")
  foreach(test IN LISTS compared)
    string(REGEX REPLACE "^[^/]*/([^.]*).*" "\\1" name ${test})
    string(REGEX MATCHALL "(mpirun|threads)=[0-9]+" variant ${test})
    # Newer versions of deal.II give even the plain variant a folder of its own.
    if(NOT variant AND IS_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}.${flavour}/serial)
      set(variant serial)
    endif()
    string(JOIN / result ${CMAKE_CURRENT_BINARY_DIR} ${name}.${flavour} ${variant} output)
    add_custom_command(OUTPUT ${result} APPEND
      DEPENDS ${inputs} ${arg_DEPENDS} ${plugins} $<TARGET_FILE:tideline::program>
      $<TARGET_FILE:tideline::tideline>)
  endforeach()

  # Each test calls the build tool, and two of those must not run at once.
  set_property(TEST ${tests} APPEND PROPERTY RESOURCE_LOCK build_folder)
endfunction()
