# A project of its own, which uses an installed skysim:
#
#     cmake -B build && cmake --build build      add -DCMAKE_PREFIX_PATH=… for an unusual prefix
cmake_minimum_required(VERSION 3.20)
project(skysim-examples LANGUAGES C CXX)

find_package(skysim 1.0 REQUIRED)

add_executable(learner learner.c)
target_link_libraries(learner PRIVATE skysim::skysim m)

add_executable(robot robot.c)
target_link_libraries(robot PRIVATE skysim::skysim-static m)

# An installation for a robot has no simulator.
if(TARGET skysim::skysim-sim)
  add_executable(fit fit.cpp)
  target_link_libraries(fit PRIVATE skysim::skysim-fit)

  add_executable(campaign campaign.c)
  target_link_libraries(campaign PRIVATE skysim::skysim-sim m)
endif()
