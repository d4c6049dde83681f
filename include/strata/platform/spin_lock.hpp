#include "../../../platform/spin_lock.hpp"
