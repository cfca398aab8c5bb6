cmake_minimum_required(VERSION 3.20)

file(STRINGS include/skysim/base.h version_line REGEX "define SKY_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(skysim VERSION ${version} LANGUAGES C
  DESCRIPTION "Real-time control simulator with streaming Gaussian-process learning")

option(SKYSIM_SIMULATOR "Build the simulator; OFF builds only the library for a robot" ON)
option(SKYSIM_WINDOW "Build the live window, if SDL2 and cglm are found" ON)
option(SKYSIM_MPI "Spread campaigns over MPI ranks, if MPI is found" ON)
option(SKYSIM_TESTS "Build the tests" OFF)
option(SKYSIM_WERROR "Treat compiler warnings as errors" OFF)
set(SKYSIM_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(core)
add_subdirectory(controllers)
if(SKYSIM_SIMULATOR)
  foreach(folder io sim experiments viz bench cli)
    add_subdirectory(${folder})
  endforeach()
endif()
include(cmake/Libraries.cmake)
include(cmake/Package.cmake)

if(SKYSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
