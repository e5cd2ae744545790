# A project of its own, which needs neither Java nor LibTorch. scripts/check-native builds and runs it.
cmake_minimum_required(VERSION 3.18)
project(lite_stress LANGUAGES CXX)

set(SANITIZERS "" CACHE STRING "As for -fsanitize, or empty")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include_directories(../..)

add_compile_options(-Wall -Wextra -ffp-contract=off)
if(SANITIZERS)
  add_compile_options(-O1 -g1 -D_GLIBCXX_ASSERTIONS -fsanitize=${SANITIZERS} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SANITIZERS})
else()
  add_compile_options(-O3)
endif()
find_package(Threads REQUIRED)

include(../paths.cmake)
add_kernel_paths(paths)
add_executable(kernels kernels.cpp ../kernels/dispatch.cpp ../format/network.cpp ${paths})

file(GLOB portable CONFIGURE_DEPENDS ../format/*.cpp ../search/*.cpp ../session/*.cpp)
add_library(codec OBJECT ../kernels/dispatch.cpp ${portable})
add_executable(stress stress.cpp ${paths})
target_link_libraries(stress PRIVATE codec Threads::Threads)

add_executable(analysis analysis.cpp ../../analysis/analyzer.cpp ../../analysis/probe.cpp ../../shim/guard.cpp ${paths})
target_link_libraries(analysis PRIVATE codec Threads::Threads)
