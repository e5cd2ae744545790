sluice_add_sources(version.cpp FLAGS "-DSLUICE_VERSION=\"${SLUICE_VERSION}\"")
sluice_add_torch_sources(adam.cpp device.cpp muon.cpp runtime.cpp)
