file(GLOB portable CONFIGURE_DEPENDS format/*.cpp search/*.cpp session/*.cpp)
# Without fused multiply-adds, the encoder makes the same choices on every processor.
sluice_add_sources(${portable} api.cpp kernels/dispatch.cpp training/samples.cpp
                   FLAGS -ffp-contract=off)
sluice_add_torch_sources(training/step.cpp)

# Builds the kernels once more, for one instruction set.
function(add_kernel_path name)
  add_library(lite_${name} OBJECT kernels/path.cpp)
  target_compile_definitions(lite_${name} PRIVATE SLUICE_PATH=${name})
  target_compile_options(lite_${name} PRIVATE ${ARGN})
  target_sources(sluice_plain INTERFACE $<TARGET_OBJECTS:lite_${name}>)
endfunction()

add_kernel_path(plain)
if(SLUICE_X86_64)
  add_kernel_path(avx2 -mavx2)
  add_kernel_path(avx512 -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512vnni
                  -mprefer-vector-width=512)
else()
  add_kernel_path(neon -march=armv8.2-a+dotprod)
endif()
