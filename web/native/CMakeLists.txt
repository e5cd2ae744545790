# The player's WebAssembly. scripts/build-web builds it with Emscripten.
cmake_minimum_required(VERSION 3.18)
project(sluice_web LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXECUTABLE_SUFFIX .wasm)
include_directories(../../native)
add_compile_options(-O3 -Wall -Wextra -msimd128 -fwasm-exceptions -flto)
# Above -O1 the link runs Binaryen, of which conda-forge pairs too old a one with this Emscripten.
add_link_options(-flto -Wl,--lto-O3 -O1  -sASSERTIONS=0 -fwasm-exceptions --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB
                 -sFILESYSTEM=0)

add_executable(paint paint.cpp)
target_link_options(paint PRIVATE -sEXPORTED_FUNCTIONS=_malloc,_free,_paint)

# The decoder starts no thread here.
add_library(Threads::Threads INTERFACE IMPORTED)
include(../../native/lite/decoder.cmake)

# A browser refuses a whole module for one instruction that it lacks, so there are two.
lite_objects(unused lite_relaxed ../../native/lite/kernels/path.cpp)
foreach(depth 8 10)
  target_compile_definitions(lite_relaxed_${depth} PRIVATE SLUICE_PATH=plain)
  target_compile_options(lite_relaxed_${depth} PRIVATE -mrelaxed-simd)
endforeach()

set(exports malloc free sluice_last_error)
foreach(name model_create model_free session_create session_free decode save restore forget)
  list(APPEND exports sluice_lite_${name})
endforeach()
list(JOIN exports ",_" exports)
foreach(path plain relaxed)
  add_executable(decoder-${path} $<TARGET_OBJECTS:lite_api>)
  target_link_libraries(decoder-${path} PRIVATE lite_portable_8 lite_portable_10
                        lite_${path}_8 lite_${path}_10)
  target_link_options(decoder-${path} PRIVATE -sSTACK_SIZE=1MB
                      -sEXPORTED_FUNCTIONS=_${exports})
endforeach()
