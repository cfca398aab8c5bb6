# The libraries that skysim uses. `./dev build` installs them on Debian and Ubuntu. All that are
# missing or too old are named together, each with its package.

find_package(Threads REQUIRED)
find_package(PkgConfig)
if(NOT PKG_CONFIG_FOUND)
  message(FATAL_ERROR "skysim needs pkg-config. On Debian and Ubuntu: apt install pkg-config")
endif()

set(lacking "")
set(to_install "")

macro(sky_lacks name least found package)
  if("${found}" STREQUAL "")
    string(APPEND lacking "  ${name} ${least} or later: not found\n")
  else()
    string(APPEND lacking "  ${name} ${least} or later: found ${found}, which is too old\n")
  endif()
  string(APPEND to_install " ${package}")
endmacro()

# sky_need(PREFIX MODULE LEAST PACKAGE): the target PkgConfig::PREFIX, and PREFIX_LDFLAGS.
macro(sky_need prefix module least package)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module}>=${least})
  if(NOT ${prefix}_FOUND)
    execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --modversion ${module}
      OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    sky_lacks(${module} ${least} "${found}" ${package})
  endif()
endmacro()

# The same for what only the live window needs, which is then left out.
macro(sky_want prefix module least package)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module}>=${least})
  if(NOT ${prefix}_FOUND)
    message(NOTICE "The live window lacks ${module} ${least} or later: apt install ${package}")
  endif()
endmacro()

# The target Sundials, and Sundials_LDFLAGS. It is found by file, as its CMake package asks for
# libraries that we do not need.
function(sky_import_sundials version)
  add_library(Sundials INTERFACE IMPORTED)
  target_include_directories(Sundials INTERFACE ${Sundials_INCLUDE_DIR})
  set(libraries sundials_cvode sundials_arkode sundials_nvecserial)
  if(version VERSION_GREATER_EQUAL 7)
    list(APPEND libraries sundials_core)
  endif()
  foreach(library ${libraries})
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(Sundials INTERFACE ${${library}_LIBRARY})
    get_filename_component(folder ${${library}_LIBRARY} DIRECTORY)
    if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
      list(APPEND flags -L${folder})
    endif()
    list(APPEND flags -l${library})
  endforeach()
  set(Sundials_LDFLAGS ${flags} PARENT_SCOPE)
endfunction()

sky_need(LAPACKE lapacke 3.9 liblapacke-dev)
pkg_search_module(BLAS QUIET IMPORTED_TARGET openblas>=0.3 blas>=3.9)
if(NOT BLAS_FOUND)
  sky_need(BLAS openblas 0.3 libopenblas-dev)
endif()
if(SKYSIM_SIMULATOR OR SKYSIM_TESTS)
  sky_need(NLOPT nlopt 2.6 libnlopt-dev)
endif()
if(SKYSIM_TESTS)
  sky_need(CMOCKA cmocka 1.1 libcmocka-dev)
endif()

if(SKYSIM_SIMULATOR)
  sky_need(YAML yaml-0.1 0.2.2 libyaml-dev)
  sky_need(MATIO matio 1.5.17 libmatio-dev)
  sky_need(ZLIB zlib 1.2.11 zlib1g-dev)
  sky_need(EXPAT expat 2.2 libexpat1-dev)
  sky_need(CAIRO cairo 1.16 libcairo2-dev)
  sky_need(PNG libpng 1.6 libpng-dev)

  set(found "")
  find_path(Sundials_INCLUDE_DIR sundials/sundials_config.h)
  if(Sundials_INCLUDE_DIR)
    file(STRINGS ${Sundials_INCLUDE_DIR}/sundials/sundials_config.h line
      REGEX "define SUNDIALS_VERSION ")
    string(REGEX MATCH "[0-9.]+" found "${line}")
  endif()
  if(found VERSION_GREATER_EQUAL 6)
    sky_import_sundials(${found})
  else()
    sky_lacks(SUNDIALS 6.0 "${found}" libsundials-dev)
    unset(Sundials_INCLUDE_DIR CACHE) # so that a newer one can be found
  endif()

  if(SKYSIM_WINDOW)
    sky_want(SDL2 sdl2 2.0.16 libsdl2-dev)
    sky_want(CGLM cglm 0.8 libcglm-dev)
  endif()
endif()

if(lacking)
  message(FATAL_ERROR "skysim needs:\n${lacking}"
    "On Debian 12, Ubuntu 24.04 and later:\n  apt install${to_install}\n"
    "Where the system's version is too old, install a newer one, such as conda-forge's, and name "
    "its folder with -DCMAKE_PREFIX_PATH. With -DSKYSIM_SIMULATOR=OFF, the library for a robot "
    "needs only LAPACKE and BLAS.")
endif()
