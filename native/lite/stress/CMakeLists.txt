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

include(../decoder.cmake)
file(GLOB encoder CONFIGURE_DEPENDS ../search/*.cpp ../encoder/*.cpp)
add_library(encoder OBJECT ${encoder})
link_libraries(sluice_lite_decoder)

add_executable(kernels kernels.cpp)
add_executable(stress stress.cpp $<TARGET_OBJECTS:encoder>)
add_executable(analysis analysis.cpp ../../analysis/analyzer.cpp ../../analysis/probe.cpp ../search/scroll.cpp)
if(SANITIZERS MATCHES fuzzer)
  add_executable(fuzz fuzz.cpp)
endif()
