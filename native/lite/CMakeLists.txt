file(GLOB portable CONFIGURE_DEPENDS format/*.cpp search/*.cpp session/*.cpp)
# Without fused multiply-adds, the encoder makes the same choices on every processor.
sluice_add_sources(${portable} api.cpp kernels/dispatch.cpp training/samples.cpp
                   FLAGS -ffp-contract=off)
sluice_add_torch_sources(training/step.cpp)

include(paths.cmake)
add_kernel_paths(kernels)
target_sources(sluice_plain INTERFACE ${kernels})
