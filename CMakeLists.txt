# Builds libsluice, and libsluice_torch for all that needs LibTorch. scripts/build-native calls this.
cmake_minimum_required(VERSION 3.18)
project(sluice LANGUAGES CXX)

set(LIBTORCH "" CACHE PATH "The folder that holds LibTorch's include/ and lib/")
option(SLUICE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
# Off for users: each new compiler finds new things to warn of, and that must not stop their build.
option(SLUICE_WERROR "Treat warnings as errors" OFF)
include(native/versions.cmake)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Java loads each library after those that it needs, from wherever they are, so none records a path.
set(CMAKE_SKIP_RPATH ON)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(SLUICE_X86_64 ON)
  set(platform linux-x86_64)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(SLUICE_AARCH64 ON)
  set(platform linux-aarch64)
else()
  message(FATAL_ERROR "Sluice runs on x86-64 and AArch64, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()
find_package(Threads REQUIRED)

add_compile_options(-Wall -Wextra -fno-semantic-interposition)
if(SLUICE_WERROR)
  add_compile_options(-Werror)
endif()
include_directories(native)
if(SLUICE_SANITIZE)
  add_compile_options(-g -fno-omit-frame-pointer -fsanitize=address,undefined
                      -fno-sanitize-recover=undefined)
  add_link_options(-fsanitize=address,undefined)
endif()

add_library(sluice_plain OBJECT)
add_library(sluice_torch OBJECT)
target_include_directories(sluice_torch SYSTEM PRIVATE "${LIBTORCH}/include"
                           "${LIBTORCH}/include/torch/csrc/api/include")
target_precompile_headers(sluice_torch PRIVATE <torch/torch.h>)
# These files spend their time inside LibTorch, so -O3 would only slow the build.
target_compile_options(sluice_torch PRIVATE -O2)

# sluice_add_sources(FILE... [FLAGS FLAG...]) adds files that do not include LibTorch. FLAGS are for
# those files alone, so that a kernel may use instructions that are chosen at run time.
function(sluice_add_sources)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "" FLAGS)
  target_sources(sluice_plain PRIVATE ${given_UNPARSED_ARGUMENTS})
  if(given_FLAGS)
    set_source_files_properties(${given_UNPARSED_ARGUMENTS} TARGET_DIRECTORY sluice_plain
                                PROPERTIES COMPILE_OPTIONS "${given_FLAGS}")
  endif()
endfunction()

# sluice_add_torch_sources(FILE...) adds files that include LibTorch, through the precompiled header.
function(sluice_add_torch_sources)
  target_sources(sluice_torch PRIVATE ${ARGN})
endfunction()

file(GLOB parts CONFIGURE_DEPENDS native/*/CMakeLists.txt)
foreach(part IN LISTS parts)
  get_filename_component(folder "${part}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()

# build/native/jar is the root of the platform jar, and goes on the class path as it is.
set(output "${CMAKE_BINARY_DIR}/jar/sluice-shim/${platform}")
add_library(sluice SHARED)
target_link_libraries(sluice PRIVATE sluice_plain Threads::Threads)
add_library(sluice_with_torch SHARED)
set_target_properties(sluice_with_torch PROPERTIES OUTPUT_NAME sluice_torch)
target_link_libraries(sluice_with_torch PRIVATE sluice_torch sluice
                      "${LIBTORCH}/lib/libtorch_cpu.so" "${LIBTORCH}/lib/libc10.so")
foreach(library sluice sluice_with_torch)
  set_target_properties(${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${output}")
  target_link_options(${library} PRIVATE LINKER:--no-undefined LINKER:-Bsymbolic-functions)
endforeach()
file(CONFIGURE OUTPUT "${output}/shim.properties"
     CONTENT "sluice=${SLUICE_VERSION}\nlibtorch=${LIBTORCH_VERSION}\n")
file(CONFIGURE OUTPUT "${CMAKE_BINARY_DIR}/libtorch.path" CONTENT "${LIBTORCH}\n")
