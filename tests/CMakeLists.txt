foreach(part ASSIMP GMSH PNG TIFF NETCDF CGAL REPORT PYTHON)
  get_directory_property(is_there DIRECTORY ${PROJECT_SOURCE_DIR}/source DEFINITION WITH_${part})
  if(NOT is_there)
    message(WARNING "This build lacks its part ${part}, so the tests of that will fail.")
  endif()
endforeach()
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(GTest REQUIRED CONFIG)
find_package(hwy REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

# Containers run tests as root, and on few cores, from which OpenBLAS's idle threads would take.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_pml=ob1 "OMPI_MCA_btl=self,vader" OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_odls_base_sigkill_timeout=0 OPENBLAS_NUM_THREADS=1)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
set_source_files_properties(support/root.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS TIDELINE_ROOT="${PROJECT_SOURCE_DIR}")
tideline_target(test_support)
tideline_compile_by_folder(test_support)
target_compile_options(test_support PRIVATE -O1)
target_link_libraries(test_support libtideline GTest::gmock ${MUPARSER_LIBRARY})

set(timeout 300)
if(TIDELINE_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(timeout 1500)
endif()
foreach(kind unit verification interop)
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/*.cc)
  if(TIDELINE_SANITIZE)
    list(FILTER sources EXCLUDE REGEX /allocation.cc$) # it replaces malloc, as the sanitizer does
  endif()
  add_executable(${kind}_tests ${sources})
  tideline_target(${kind}_tests)
  tideline_compile_by_folder(${kind}_tests)
  target_compile_options(${kind}_tests PRIVATE -O1)
  target_link_libraries(${kind}_tests test_support)
  string(APPEND discovery "add_suites(${kind} \"$<TARGET_FILE:${kind}_tests>\" ${timeout})\n")
endforeach()
target_link_libraries(interop_tests ${GMSH_LIBRARY})
target_include_directories(interop_tests SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
add_test(NAME interop/two_processes COMMAND ${DEAL_II_MPIEXEC} -n 2 $<TARGET_FILE:interop_tests>
  --gtest_filter=-*Every*:*ManifoldsPlace*)
set_tests_properties(interop/two_processes PROPERTIES TIMEOUT ${timeout} PROCESSORS 2
  ENVIRONMENT "${mpi_environment}")
file(GENERATE OUTPUT suites.cmake
  CONTENT "include(\"${CMAKE_CURRENT_SOURCE_DIR}/support/add_suites.cmake\")\n${discovery}")
set_property(DIRECTORY PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/suites.cmake)

# program/launcher.py loads the program as a module. The sanitizers must be loaded before all else.
set(program_environment TIDELINE=$<TARGET_FILE:tideline> MPIEXEC=${DEAL_II_MPIEXEC})
if(NOT TIDELINE_SANITIZE)
  add_library(program_module MODULE)
  tideline_target(program_module)
  target_link_libraries(program_module program_objects)
  list(APPEND program_environment TIDELINE_MODULE=$<TARGET_FILE:program_module>)
endif()

file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME program/${name} COMMAND ${TIDELINE_PYTHON} -B ${script})
  # MPI processes take turns quickly on a core of their own, but crawl on one that is shared.
  set_tests_properties(program/${name} PROPERTIES TIMEOUT 900 COST 2 PROCESSOR_AFFINITY ON
    ENVIRONMENT "${program_environment};${mpi_environment}")
endforeach()
set_tests_properties(program/test_mpi PROPERTIES PROCESSORS 2 COST 4)
# These two start early. The second finds in the compiler's cache what the first has built.
set_tests_properties(program/test_install program/test_release_programs
  PROPERTIES COST 3 RESOURCE_LOCK examples)
# Packing may call the build tool.
set_tests_properties(program/test_package PROPERTIES RESOURCE_LOCK build_folder)

# test_install and scripts/fuzz build these. This target only tells the lint their flags.
file(GLOB_RECURSE examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/doc/examples/*.cc)
file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/*.cc)
list(FILTER examples EXCLUDE REGEX "/doc/examples/([^/]*/build|step/tests)/")
add_library(examples OBJECT EXCLUDE_FROM_ALL ${examples} ${fuzz_targets})
tideline_target(examples)
target_link_libraries(examples libtideline)

# scripts/benchmark builds these.
file(GLOB peers CONFIGURE_DEPENDS benchmarks/*.cc)
foreach(source IN LISTS peers)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  tideline_target(${name})
  target_link_libraries(${name} libtideline)
endforeach()
target_link_libraries(precision_peer sundials_arkode sundials_nvecserial)

add_subdirectory(regression)
