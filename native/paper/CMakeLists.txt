sluice_add_torch_sources(codec.cpp dcvc.cpp dcvc_dc.cpp dcvc_rt.cpp design.cpp dvc.cpp latents.cpp
                         layers.cpp lucas_kanade.cpp optimiser.cpp pictures.cpp slim_dcvc.cpp slim_dvc.cpp
                         trainer.cpp)
