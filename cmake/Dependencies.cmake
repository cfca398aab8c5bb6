# The libraries that skysim uses. `./dev build` installs them on Debian and Ubuntu.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_search_module(BLAS REQUIRED IMPORTED_TARGET openblas blas)

if(NOT SKYSIM_SIMULATOR)
  return()
endif()

foreach(package nlopt yaml-0.1 matio zlib expat cairo)
  string(REGEX MATCH "^[a-z]+" name ${package})
  string(TOUPPER ${name} name)
  pkg_check_modules(${name} REQUIRED IMPORTED_TARGET ${package})
endforeach()

# Found by file: the CMake package of SUNDIALS asks for libraries that we do not need.
# As pkg_check_modules does, this makes a target and sets TARGET_LDFLAGS.
function(sky_find_library target header)
  find_path(${target}_INCLUDE_DIR ${header} REQUIRED)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${${target}_INCLUDE_DIR})
  set(flags "")
  foreach(library ${ARGN})
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(${target} INTERFACE ${${library}_LIBRARY})
    get_filename_component(folder ${${library}_LIBRARY} DIRECTORY)
    if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
      list(APPEND flags -L${folder})
    endif()
    list(APPEND flags -l${library})
  endforeach()
  set(${target}_LDFLAGS ${flags} PARENT_SCOPE)
endfunction()

set(sundials sundials_cvode sundials_arkode sundials_nvecserial)
find_library(sundials_core_LIBRARY sundials_core) # from SUNDIALS 7 on
if(sundials_core_LIBRARY)
  list(APPEND sundials sundials_core)
endif()
sky_find_library(Sundials cvode/cvode.h ${sundials})

if(SKYSIM_WINDOW)
  pkg_check_modules(SDL2 IMPORTED_TARGET sdl2)
  pkg_check_modules(CGLM IMPORTED_TARGET cglm)
endif()
