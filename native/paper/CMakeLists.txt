sluice_add_torch_sources(codec.cpp dcvc.cpp dcvc_dc.cpp dcvc_rt.cpp design.cpp dvc.cpp latents.cpp
                         layers.cpp pictures.cpp trainer.cpp)
