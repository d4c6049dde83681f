#include <strata/strata.hpp>

using namespace strata;

#ifdef CASE_ODD_PAGE
// error: a page's size must be a power of two, and 16 or more
PageAllocator<3000> pages;
#endif
