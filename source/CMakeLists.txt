include(${PROJECT_SOURCE_DIR}/cmake/dependencies.cmake)

# Plugins register themselves, so adding one edits no file. The library is
# shared because a static one would drop files that nothing refers to.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cc)
file(GLOB program_sources CONFIGURE_DEPENDS app/*.cc)
list(FILTER library_sources EXCLUDE REGEX "/source/(app|python)/[^/]*$")

add_library(libtideline SHARED ${library_sources})
add_library(tideline::tideline ALIAS libtideline)
set_target_properties(libtideline PROPERTIES
  OUTPUT_NAME tideline SOVERSION ${TIDELINE_INTERFACE_VERSION})
tideline_target(libtideline)
tideline_compile_by_folder(libtideline)
tideline_precompile_headers(libtideline)
# Highway includes the first two several times, and the third has a grammar's short names.
set_source_files_properties(algebra/kernels.cc algebra/sparse_kernels.cc formula/syntax.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
# CGAL takes long, and needs nothing of deal.II.
set_source_files_properties(remeshing/surfaces.cc data/delaunay.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -O1)
# These take long for Eigen, Trilinos or deal.II's solvers, and change less than their neighbours.
set_source_files_properties(integrators/parts/projected_flow.cc solvers/coarse_levels.cc
  discretizations/embedded_boundary/front_fits.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# deal.II's flags unroll loops, which slows the short ones over a row's entries.
set_source_files_properties(algebra/kernels.cc algebra/sparse_kernels.cc
  PROPERTIES COMPILE_OPTIONS -fno-unroll-loops)

# The pages and their libraries are copied into ours. Without those, each is an empty file.
file(GLOB embedded CONFIGURE_DEPENDS report/page/*)
set(definitions TIDELINE_PAGE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/report/page")
foreach(library TIDELINE_THREE_JS TIDELINE_CHART_JS)
  if(NOT WITH_REPORT)
    set(${library} ${CMAKE_CURRENT_BINARY_DIR}/absent.js)
    file(CONFIGURE OUTPUT ${${library}} CONTENT "")
  endif()
  list(APPEND embedded ${${library}})
  list(APPEND definitions ${library}="${${library}}")
endforeach()
set_source_files_properties(report/report.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "${definitions}" OBJECT_DEPENDS "${embedded}")
file(GLOB embedded CONFIGURE_DEPENDS studies/page/*)
set_source_files_properties(studies/sweep_results.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS TIDELINE_SWEEP_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/studies/page"
  OBJECT_DEPENDS "${embedded}")

target_include_directories(libtideline PUBLIC ${PROJECT_SOURCE_DIR}/include)
if(WITH_CGAL)
  target_include_directories(libtideline SYSTEM PRIVATE ${CGAL_INCLUDE_DIR})
endif()
target_compile_definitions(libtideline PRIVATE ${absent_definitions})
target_link_libraries(libtideline ${tideline_libraries})

# netCDF is loaded when an Exodus file needs it, under the name that a linker would record.
if(WITH_NETCDF)
  file(REAL_PATH ${NETCDF_LIBRARY} netcdf)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" netcdf ${netcdf})
  set_source_files_properties(meshes/files/netcdf_file.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_DEFINITIONS TIDELINE_NETCDF_LIBRARY="${netcdf}")
  target_include_directories(libtideline SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
endif()

# The tests link the same objects into a module.
add_library(program_objects OBJECT ${program_sources})
tideline_target(program_objects)
tideline_compile_by_folder(program_objects)
file(RELATIVE_PATH examples ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_DATADIR}/tideline/prm)
target_compile_definitions(program_objects PRIVATE
  TIDELINE_VERSION="${PROJECT_VERSION}" TIDELINE_EXAMPLES_FROM_LIBRARY="${examples}")
target_link_libraries(program_objects libtideline Boost::program_options)
set_target_properties(program_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_executable(tideline)
add_executable(tideline::program ALIAS tideline)
set_target_properties(tideline PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
tideline_target(tideline)
target_link_libraries(tideline program_objects)

# All that is installed, and none of the tests.
add_custom_target(products DEPENDS tideline)
if(WITH_PYTHON)
  add_subdirectory(python)
  add_dependencies(products python_module)
endif()
