# The decoder, which needs neither Java, LibTorch nor the encoder: the static library
# sluice_lite_decoder, and its objects in lite_decoder_objects.
set(lite ${CMAKE_CURRENT_LIST_DIR})
file(GLOB sources CONFIGURE_DEPENDS ${lite}/format/*.cpp ${lite}/decoder/*.cpp)
add_library(lite_portable OBJECT ${sources} ${lite}/kernels/dispatch.cpp ${lite}/../shim/guard.cpp)
target_compile_options(lite_portable PRIVATE -ffp-contract=off)
set(lite_decoder_objects $<TARGET_OBJECTS:lite_portable>)

# The kernels are built once for each instruction set.
set(avx2 -mavx2)
set(avx512 -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512vnni -mprefer-vector-width=512)
set(neon -march=armv8.2-a+dotprod)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(paths plain avx2 avx512)
else()
  set(paths plain neon)
endif()
foreach(path IN LISTS paths)
  add_library(lite_${path} OBJECT ${lite}/kernels/path.cpp)
  target_compile_definitions(lite_${path} PRIVATE SLUICE_PATH=${path})
  target_compile_options(lite_${path} PRIVATE ${${path}})
  list(APPEND lite_decoder_objects $<TARGET_OBJECTS:lite_${path}>)
endforeach()

add_library(sluice_lite_decoder STATIC ${lite_decoder_objects})
target_link_libraries(sluice_lite_decoder PUBLIC Threads::Threads)
