# Finds all libraries, wherever CMAKE_PREFIX_PATH leads, and names all that are missing at once.
# source/CMakeLists.txt links `tideline_libraries`.

set(missing)
set(tideline_libraries ${CMAKE_DL_LIBS})
set(absent_definitions)

# need(FOUND WHAT DEBIAN_PACKAGE)
macro(need found what package)
  if(NOT ${found})
    list(APPEND missing "  ${what} (Debian: ${package})")
  endif()
endmacro()

# find_versioned(PACKAGE VERSION ...) takes any later version too, which Eigen 5 itself would not.
macro(find_versioned package least)
  find_package(${package} QUIET ${ARGN})
  set(${package}_SUITS ${${package}_FOUND})
  set(${package}_WANTED "${package} ${least} or newer")
  if(${package}_FOUND AND ${package}_VERSION VERSION_LESS ${least})
    set(${package}_SUITS FALSE)
    string(APPEND ${package}_WANTED ", not ${${package}_VERSION} in ${${package}_DIR}")
  endif()
endmacro()

# find_plain(NAME HEADER LIBRARY) is for a library without a CMake package. It sets NAME_FOUND and
# makes the target tideline_NAME, with the header that lies beside the library.
function(find_plain name header library)
  find_library(${name}_LIBRARY ${library})
  get_filename_component(folder "${${name}_LIBRARY}" DIRECTORY)
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${folder}/../include ${folder}/../../include
    PATH_SUFFIXES suitesparse)
  set(${name}_FOUND FALSE PARENT_SCOPE)
  if(${name}_LIBRARY AND ${name}_INCLUDE_DIR)
    set(${name}_FOUND TRUE PARENT_SCOPE)
    add_library(tideline_${name} INTERFACE IMPORTED)
    target_include_directories(tideline_${name} INTERFACE ${${name}_INCLUDE_DIR})
    target_link_libraries(tideline_${name} INTERFACE ${${name}_LIBRARY})
  endif()
endfunction()

# check_header_version(NAME FILE MACRO LEAST) clears NAME_FOUND if the header's version is older.
function(check_header_version name file macro least)
  if(${name}_FOUND)
    file(STRINGS ${file} line REGEX "^#define ${macro} " LIMIT_COUNT 1)
    string(REGEX MATCH "[0-9]+(\\.[0-9]+)*" version "${line}")
    if(version VERSION_LESS least)
      message(WARNING "${file} has the version ${version}, but tideline needs ${least} or newer.")
      set(${name}_FOUND FALSE PARENT_SCOPE)
    endif()
  endif()
endfunction()

# optional(NAME WHAT DEBIAN_PACKAGE PURPOSE) sets WITH_NAME from NAME_FOUND, or else defines
# TIDELINE_WITHOUT_NAME. The option TIDELINE_USE_NAME may forbid it, or demand it.
macro(optional name what package purpose)
  set(TIDELINE_USE_${name} AUTO CACHE STRING "For ${purpose}: ON, OFF, or AUTO if it is found")
  set(WITH_${name} FALSE)
  if(TIDELINE_USE_${name} AND ${name}_FOUND)
    set(WITH_${name} TRUE)
  elseif(TIDELINE_USE_${name} STREQUAL "AUTO")
    message(WARNING "Without ${what} (Debian: ${package}), tideline lacks ${purpose}. "
      "Add its prefix to CMAKE_PREFIX_PATH, or say -DTIDELINE_USE_${name}=OFF.")
  elseif(TIDELINE_USE_${name})
    need(${name}_FOUND "${what}, for ${purpose}" "${package}")
  endif()
  if(NOT WITH_${name})
    list(APPEND absent_definitions TIDELINE_WITHOUT_${name})
  endif()
endmacro()

find_package(Boost 1.74 QUIET CONFIG COMPONENTS program_options)
need(Boost_FOUND "Boost 1.74 or newer with Program_options, the one that deal.II uses"
  libboost-program-options-dev)
find_package(ZLIB QUIET)
need(ZLIB_FOUND zlib zlib1g-dev)
find_versioned(Eigen3 3.3 NO_MODULE)
need(Eigen3_SUITS "${Eigen3_WANTED}" libeigen3-dev)
find_versioned(fmt 9)
need(fmt_SUITS "${fmt_WANTED}" libfmt-dev)
find_versioned(hwy 1.0)
need(hwy_SUITS "Google's Highway, as ${hwy_WANTED}" libhwy-dev)
find_versioned(nlohmann_json 3.9)
need(nlohmann_json_SUITS "${nlohmann_json_WANTED}" nlohmann-json3-dev)
find_plain(UMFPACK umfpack.h umfpack)
need(UMFPACK_FOUND "UMFPACK, from SuiteSparse" libsuitesparse-dev)
list(APPEND tideline_libraries Boost::headers Eigen3::Eigen fmt::fmt hwy::hwy
  nlohmann_json::nlohmann_json ZLIB::ZLIB tideline_UMFPACK)

find_plain(ASSIMP assimp/Importer.hpp assimp)
optional(ASSIMP Assimp libassimp-dev "STL, OBJ and PLY files")
find_plain(GMSH gmsh.h gmsh)
check_header_version(GMSH ${GMSH_INCLUDE_DIR}/gmsh.h GMSH_API_VERSION 4.8)
optional(GMSH "Gmsh 4.8 or newer" libgmsh-dev "the remeshing of planes and solids")
foreach(name ASSIMP GMSH)
  if(WITH_${name})
    list(APPEND tideline_libraries tideline_${name})
  endif()
endforeach()

foreach(format PNG TIFF)
  find_package(${format} QUIET)
  string(TOLOWER lib${format} library)
  optional(${format} ${library} ${library}-dev "${format} images")
  if(WITH_${format})
    list(APPEND tideline_libraries ${format}::${format})
  endif()
endforeach()
find_plain(NETCDF netcdf_mem.h netcdf)
optional(NETCDF netCDF libnetcdf-dev "Exodus files")

find_path(CGAL_INCLUDE_DIR CGAL/Surface_mesh.h)
string(COMPARE NOTEQUAL ${CGAL_INCLUDE_DIR} CGAL_INCLUDE_DIR-NOTFOUND CGAL_FOUND)
check_header_version(CGAL ${CGAL_INCLUDE_DIR}/CGAL/version.h CGAL_VERSION 5.5)
optional(CGAL "CGAL 5.5 or newer" libcgal-dev "meshes of images, and the remeshing in 3D")

# The report's libraries are copied into ours. npm's layout is that of `npm install --prefix`.
function(find_script variable name)
  list(TRANSFORM ARGN PREPEND share/javascript/ OUTPUT_VARIABLE of_debian)
  list(TRANSFORM ARGN PREPEND node_modules/ OUTPUT_VARIABLE of_npm)
  find_file(${variable} ${name} PATH_SUFFIXES ${of_debian} ${of_npm})
  if(NOT ${variable})
    set(REPORT_FOUND FALSE PARENT_SCOPE)
  endif()
endfunction()
set(REPORT_FOUND TRUE)
find_script(TIDELINE_THREE_JS three.min.js three three/build)
find_script(TIDELINE_CHART_JS chart.min.js chart.js chart.js/dist)
optional(REPORT "three.js 111 and Chart.js 3" "libjs-three libjs-chart.js" "report.html")

# Debian's packages serve its own Python, whichever comes first on the path.
find_program(TIDELINE_PYTHON python3 HINTS /usr/bin DOC "The Python for the module and the tests")
set(Python_EXECUTABLE ${TIDELINE_PYTHON})
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
    OUTPUT_VARIABLE pybind11_of_pip OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(pybind11 QUIET CONFIG HINTS ${pybind11_of_pip})
endif()
set(PYTHON_FOUND FALSE)
if(pybind11_FOUND AND pybind11_VERSION VERSION_GREATER_EQUAL 2.10)
  set(PYTHON_FOUND TRUE)
endif()
optional(PYTHON "the headers of Python 3.9 and pybind11 2.10 or newer" "python3-dev pybind11-dev"
  "the Python module")

if(missing)
  list(JOIN missing "\n" missing)
  message(FATAL_ERROR "tideline needs these, and cannot find them:\n${missing}\n"
    "Install them under any prefix, and name that by -DCMAKE_PREFIX_PATH=/one;/another.")
endif()
