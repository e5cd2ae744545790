# Without fused multiply-adds, a controller sees the same numbers on every processor.
sluice_add_sources(analyzer.cpp prediction.cpp probe.cpp thumbnail.cpp FLAGS -ffp-contract=off)
