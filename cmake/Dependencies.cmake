# The libraries that skysim uses. `./dev build` installs them on Debian and Ubuntu.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_search_module(BLAS REQUIRED IMPORTED_TARGET openblas blas)

if(NOT SKYSIM_SIMULATOR)
  return()
endif()

find_package(OpenMP REQUIRED COMPONENTS C)
foreach(package nlopt yaml-0.1 matio zlib expat cairo)
  string(REGEX MATCH "^[a-z]+" name ${package})
  string(TOUPPER ${name} name)
  pkg_check_modules(${name} REQUIRED IMPORTED_TARGET ${package})
endforeach()

# Found by file: the CMake packages of SUNDIALS and MuJoCo ask for libraries that we do not need.
function(sky_find_library target header)
  find_path(${target}_INCLUDE_DIR ${header} REQUIRED)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${${target}_INCLUDE_DIR})
  foreach(library ${ARGN})
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(${target} INTERFACE ${${library}_LIBRARY})
  endforeach()
endfunction()

sky_find_library(MuJoCo mujoco/mujoco.h mujoco)
sky_find_library(Sundials cvode/cvode.h sundials_cvode sundials_arkode sundials_nvecserial)
find_library(sundials_core_LIBRARY sundials_core) # from SUNDIALS 7 on
if(sundials_core_LIBRARY)
  target_link_libraries(Sundials INTERFACE ${sundials_core_LIBRARY})
endif()

if(SKYSIM_WINDOW)
  pkg_check_modules(SDL2 IMPORTED_TARGET sdl2)
  pkg_check_modules(CGLM IMPORTED_TARGET cglm)
endif()
