include(${PROJECT_SOURCE_DIR}/cmake/tideline_functions.cmake)
file(GLOB_RECURSE examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/prm/*)
tideline_pickup_tests(DEPENDS ${examples})

get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${mpi_environment}")
