# NAME.prm is run by the program, and NAME.cc is built against the library. What
# they print must match NAME.output, or NAME.mpirun=2.output on two processes.
set(TEST_TARGET tideline)
set(TEST_LIBRARIES libtideline)
include_directories(${PROJECT_SOURCE_DIR}/source)
deal_ii_pickup_tests()

# deal.II's macro does not notice a changed parameter file, and would keep the
# old verdict.
string(TOLOWER ${CMAKE_BUILD_TYPE} flavour)
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS *.prm ${PROJECT_SOURCE_DIR}/prm/*)
file(GLOB outputs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.output)
foreach(output IN LISTS outputs)
  get_filename_component(name ${output} NAME_WE)
  string(REGEX MATCH "mpirun=[0-9]+" processes ${output})
  get_filename_component(result
    ${CMAKE_CURRENT_BINARY_DIR}/${name}.${flavour}/${processes}/output ABSOLUTE)
  add_custom_command(OUTPUT ${result} APPEND DEPENDS ${inputs})
endforeach()

# Each test calls the build tool, and two of those must not run at once.
get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES RESOURCE_LOCK build_folder ENVIRONMENT "${mpi_environment}")
