#include "../../platform/freertos/heap_strata.cpp"
