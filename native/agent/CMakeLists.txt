sluice_add_torch_sources(extractor.cpp networks.cpp sac.cpp)
