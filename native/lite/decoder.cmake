# The decoder, which needs neither Java, LibTorch nor the encoder: the static library
# sluice_lite_decoder, and its objects in lite_decoder_objects.
set(lite ${CMAKE_CURRENT_LIST_DIR})
# The second depth has a namespace of its own, so that both fit one program.
set(lite_ten_bits SLUICE_DEPTH=10 lite=lite10)

# lite_objects(LIST NAME SOURCE...) builds sources for both depths, as NAME_8 and NAME_10, and adds
# the objects to LIST.
function(lite_objects list name)
  foreach(depth 8 10)
    add_library(${name}_${depth} OBJECT ${ARGN})
    # Without fused multiply-adds, the encoder makes the same choices on every processor.
    target_compile_options(${name}_${depth} PRIVATE -ffp-contract=off)
    list(APPEND ${list} $<TARGET_OBJECTS:${name}_${depth}>)
  endforeach()
  target_compile_definitions(${name}_10 PRIVATE ${lite_ten_bits})
  set(${list} ${${list}} PARENT_SCOPE)
endfunction()

add_library(lite_api OBJECT ${lite}/api/decoding.cpp ${lite}/../shim/guard.cpp)
set(lite_decoder_objects $<TARGET_OBJECTS:lite_api>)
file(GLOB sources CONFIGURE_DEPENDS ${lite}/format/*.cpp ${lite}/decoder/*.cpp)
lite_objects(lite_decoder_objects lite_portable ${sources} ${lite}/kernels/dispatch.cpp)

# The kernels are built once for each instruction set.
set(avx2 -mavx2)
set(avx512 -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512vnni -mprefer-vector-width=512)
set(neon -march=armv8.2-a+dotprod)
if(EMSCRIPTEN)
  set(paths plain)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(paths plain avx2 avx512)
else()
  set(paths plain neon)
endif()
foreach(path IN LISTS paths)
  lite_objects(lite_decoder_objects lite_${path} ${lite}/kernels/path.cpp)
  foreach(depth 8 10)
    target_compile_definitions(lite_${path}_${depth} PRIVATE SLUICE_PATH=${path})
    target_compile_options(lite_${path}_${depth} PRIVATE ${${path}})
  endforeach()
endforeach()

add_library(sluice_lite_decoder STATIC ${lite_decoder_objects})
target_link_libraries(sluice_lite_decoder PUBLIC Threads::Threads)
