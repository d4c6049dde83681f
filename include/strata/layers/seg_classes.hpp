#include <strata/core/seg_classes.hpp>
