# Reads Sluice's version from pom.xml and LibTorch's from its header. The shim records both, and Java
# refuses to load it beside any other.
file(STRINGS pom.xml line REGEX "<version>" LIMIT_COUNT 1)
string(REGEX REPLACE ".*<version>(.*)</version>.*" "\\1" SLUICE_VERSION "${line}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pom.xml)

set(header "${LIBTORCH}/include/torch/headeronly/version.h")
if(NOT EXISTS "${header}")
  message(FATAL_ERROR "'${LIBTORCH}' holds no recent LibTorch; scripts/libtorch fetches one")
endif()
file(READ "${header}" text)
string(REGEX MATCH "\"([0-9]+\\.[0-9]+\\.[0-9]+)" quoted "${text}")
set(LIBTORCH_VERSION "${CMAKE_MATCH_1}")
