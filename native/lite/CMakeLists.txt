include(decoder.cmake)
target_sources(sluice_plain INTERFACE ${lite_decoder_objects})

file(GLOB encoder CONFIGURE_DEPENDS search/*.cpp encoder/*.cpp)
# Without fused multiply-adds, the encoder makes the same choices on every processor.
sluice_add_sources(${encoder} training/samples.cpp FLAGS -ffp-contract=off)
sluice_add_torch_sources(training/step.cpp)
