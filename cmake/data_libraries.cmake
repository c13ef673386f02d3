# The libraries that only a file format needs. Without one, its files are refused by name.

foreach(format PNG TIFF)
  find_package(${format} QUIET)
  if(${format}_FOUND)
    target_compile_definitions(libtideline PRIVATE TIDELINE_WITH_${format})
    target_link_libraries(libtideline ${format}::${format})
  else()
    message(WARNING "${format} was not found, so ${format} images will not be read.")
  endif()
endforeach()

# netCDF is loaded when an Exodus file needs it, under the name that a linker would record.
find_path(NETCDF_INCLUDE_DIR netcdf_mem.h)
find_library(NETCDF_LIBRARY netcdf)
if(NETCDF_INCLUDE_DIR AND NETCDF_LIBRARY)
  file(REAL_PATH ${NETCDF_LIBRARY} netcdf)
  string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" netcdf ${netcdf})
  set_source_files_properties(meshes/files/netcdf_file.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_DEFINITIONS TIDELINE_NETCDF_LIBRARY="${netcdf}")
  target_include_directories(libtideline SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
else()
  message(WARNING "netCDF was not found, so Exodus files will not be read.")
endif()

# CGAL's meshers take long, and need nothing of deal.II.
set_source_files_properties(data/delaunay.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -O1)
