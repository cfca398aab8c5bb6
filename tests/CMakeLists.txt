# Each tests/FOLDER/test_NAME.c is one cmocka program, registered as FOLDER_NAME. Other C files in
# the folder are shared by its tests. A folder's *.cmake files add tests that need more than that.

if(NOT SKYSIM_SIMULATOR)
  message(FATAL_ERROR "The tests need the simulator: set SKYSIM_SIMULATOR=ON or SKYSIM_TESTS=OFF")
endif()

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
add_compile_options(-Wall -Wextra -O1)
add_compile_definitions(SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC PkgConfig::CMOCKA m)

function(sky_test_folder folder library)
  file(GLOB programs CONFIGURE_DEPENDS ${folder}/test_*.c)
  file(GLOB helpers CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
  if(helpers)
    add_library(${folder}_helpers STATIC ${helpers})
    target_link_libraries(${folder}_helpers PUBLIC test_support ${library})
    set(library ${folder}_helpers)
  endif()
  foreach(program ${programs})
    string(REGEX REPLACE ".*/test_(.*)\\.c" "${folder}_\\1" name ${program})
    add_executable(${name} ${program})
    target_link_libraries(${name} PRIVATE ${library} test_support)
    if(folder STREQUAL "cli")
      add_dependencies(${name} skysim)
    endif()
    add_test(NAME ${name} COMMAND ${name})
    # cmocka lists failures after skips, so the pattern never hides one.
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT OPENBLAS_NUM_THREADS=1
      SKIP_REGULAR_EXPRESSION "SKIPPED TEST.S.\n$")
  endforeach()
endfunction()

sky_test_folder(core sky_fit)
sky_test_folder(controllers sky_controllers)
sky_test_folder(io sky_io)
sky_test_folder(sim sky_experiments)
sky_test_folder(experiments sky_experiments)
sky_test_folder(viz sky_viz)
sky_test_folder(cli sky_experiments)
sky_test_folder(fuzz sky_experiments)
sky_test_folder(install sky_experiments)

file(GLOB extras CONFIGURE_DEPENDS */*.cmake)
foreach(extra ${extras})
  include(${extra})
endforeach()
