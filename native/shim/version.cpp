#include "sluice.h"

const char* sluice_version() { return SLUICE_VERSION; }
