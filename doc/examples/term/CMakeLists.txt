cmake_minimum_required(VERSION 3.20)
project(upwind LANGUAGES C CXX)
find_package(tideline REQUIRED)
tideline_add_plugin(upwind upwind.cc)
