# A project of its own, which needs neither Java nor LibTorch. docs/lite.md has the commands.
cmake_minimum_required(VERSION 3.18)
project(lite_stress LANGUAGES CXX)

set(SANITIZERS address,undefined CACHE STRING "As for -fsanitize, or empty")
set(CMAKE_CXX_STANDARD 20)
include_directories(../..)

add_executable(peak EXCLUDE_FROM_ALL peak.cpp ../format/network.cpp)
target_compile_options(peak PRIVATE -O3 -march=native)

add_compile_options(-O1 -g -Wall -Wextra -ffp-contract=off -D_GLIBCXX_ASSERTIONS)
if(SANITIZERS)
  add_compile_options(-fsanitize=${SANITIZERS} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SANITIZERS})
endif()
find_package(Threads REQUIRED)

include(../paths.cmake)
add_kernel_paths(kernels)
file(GLOB portable ../format/*.cpp ../search/*.cpp ../session/*.cpp)
add_executable(stress main.cpp ../kernels/dispatch.cpp ${portable} ${kernels})
target_link_libraries(stress PRIVATE Threads::Threads)
