cmake_minimum_required(VERSION 3.20)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug with deal.II's debug library" FORCE)
endif()

# deal.II chooses the compiler, so it comes before the project.
include(cmake/find_deal_ii.cmake)
deal_ii_initialize_cached_variables()
project(tideline VERSION 0.1.0 LANGUAGES C CXX)

option(TIDELINE_TESTS "Build the tests" OFF)
option(TIDELINE_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
option(TIDELINE_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_program(CCACHE ccache)
if(CCACHE)
  # With these, the cache serves any checkout, and units that use a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_ctime,include_file_mtime ${CCACHE})
endif()

file(STRINGS include/tideline/base/interface.h TIDELINE_INTERFACE_VERSION
  REGEX "define TIDELINE_INTERFACE_VERSION")
string(REGEX MATCH [0-9]+ TIDELINE_INTERFACE_VERSION ${TIDELINE_INTERFACE_VERSION})

# deal.II's own rule for which of its two libraries a target gets.
if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug")
  set(TIDELINE_FLAVOUR DEBUG)
else()
  set(TIDELINE_FLAVOUR RELEASE)
endif()

check_deal_ii_for_ml()
include(GNUInstallDirs)
include(cmake/tideline_target.cmake)
add_subdirectory(source)
include(cmake/install.cmake)

if(TIDELINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
