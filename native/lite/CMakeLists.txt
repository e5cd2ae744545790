include(decoder.cmake)

file(GLOB encoder CONFIGURE_DEPENDS search/*.cpp encoder/*.cpp)
lite_objects(lite_encoder_objects lite_encoder ${encoder})
target_sources(sluice_plain INTERFACE ${lite_decoder_objects} ${lite_encoder_objects})

sluice_add_sources(api/encoding.cpp training/samples.cpp FLAGS -ffp-contract=off)
sluice_add_torch_sources(training/step.cpp)
