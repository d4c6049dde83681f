// The heap behind malloc unless the program names another. The linker then drops this one.
#include "no_exceptions.hpp"

// After that one, which must come first.
#include <strata/adapters/detail/trace_for_c.hpp>

#include <strata/adapters/detail/libc_heap.hpp>
#include <strata/layers/locked_heap.hpp>
#include <strata/layers/realtime_heap.hpp>
#include <strata/layers/trace_heap.hpp>
#include <strata/platform/linker_arena.hpp>
#include <strata/platform/port.hpp>

#if !STRATA_DETAIL_DESKTOP

namespace {

using namespace strata;

constexpr HeapOptions options{.alignment = detail::libc_alignment};
using Blocks = RealtimeHeap<LinkerArena, options>;
constinit LockedHeap<InterruptLock, detail::RecordedIfAsked<Blocks>> default_heap;

}  // namespace

STRATA_DETAIL_LIBC_HOOKS([[gnu::weak]], , detail::LibcHeap(default_heap).)

#endif
