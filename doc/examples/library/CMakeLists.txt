cmake_minimum_required(VERSION 3.20)
project(library_use LANGUAGES C CXX)
find_package(tideline REQUIRED)

foreach(program in_code own_matrices own_system)
  add_executable(${program} ${program}.cc)
  target_link_libraries(${program} tideline::tideline)
endforeach()
