# Without fused multiply-adds, a policy makes the same choices on every processor.
sluice_add_sources(inference.cpp FLAGS -ffp-contract=off)
sluice_add_torch_sources(extractor.cpp networks.cpp sac.cpp)
