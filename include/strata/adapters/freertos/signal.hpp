#include "../../../../platform/freertos/signal.hpp"
