// The vocabulary of every heap: spans, statuses, faults, facts and the free functions.
#include "check.hpp"

#include <strata/version.h>

namespace user {

using namespace strata;

static_assert(STRATA_VERSION >= 100 && STRATA_VERSION / 10000 == STRATA_VERSION_MAJOR);
static_assert(STRATA_VERSION / 100 % 100 == STRATA_VERSION_MINOR);
static_assert(STRATA_VERSION % 100 == STRATA_VERSION_PATCH);
static_assert(default_alignment == 2 * sizeof(void*) && unlimited == SIZE_MAX);
static_assert(STRATA_ACCOUNTING);
static_assert(STRATA_SANITIZER_HOOKS);
static_assert(!STRATA_TRACE_BYTES);

static void spans() {
    unsigned char bytes[3] = {1, 2, 3};
    const Bytes all{bytes, sizeof bytes};
    const ByteSpan<const unsigned char> none = ConstBytes{};
    CHECK(all.data() == bytes && all.size() == 3 && all.end() - all.begin() == 3 && all[1] == 2);
    CHECK(none.empty() && !all.empty());
}

static void statuses() {
    const Error errors[] = {Error::bad_address,    Error::bad_alignment, Error::too_small,
                            Error::too_large,      Error::too_many,      Error::overlaps,
                            Error::out_of_memory,  Error::over_limit,    Error::reserved,
                            Error::below_reserve,  Error::other_heap,    Error::not_transferable,
                            Error::already_filled, Error::in_use,        Error::faulted,
                            Error::damaged,        Error::changed,       Error::busy};
    for (const Error error : errors) {
        const Status status = error;
        CHECK(!status && status.error() == error && strcmp(status.reason(), describe(error)) == 0);
    }
    CHECK(Status{} && Status{}.error() == Error::none);
}

static void fault_kinds() {
    const FaultKind fatal[] = {FaultKind::leak, FaultKind::out_of_memory, FaultKind::damaged_link};
    const FaultKind others[] = {FaultKind::dead_owner,
                                FaultKind::unsafe_in_interrupt,
                                FaultKind::reserve_not_met,
                                FaultKind::pool_not_filled,
                                FaultKind::too_large_for_pool,
                                FaultKind::over_aligned_for_pool,
                                FaultKind::double_free,
                                FaultKind::foreign_pointer,
                                FaultKind::interior_pointer,
                                FaultKind::wrong_size,
                                FaultKind::use_after_free,
                                FaultKind::underflow,
                                FaultKind::overflow,
                                FaultKind::write_after_free,
                                FaultKind::damaged_header,
                                FaultKind::leaked_block,
                                FaultKind::no_free_ram,
                                FaultKind::broken_seal,
                                FaultKind::forbidden_allocation};
    for (const FaultKind kind : fatal) CHECK(!may_return(kind) && *describe(kind) != 0);
    for (const FaultKind kind : others) CHECK(may_return(kind) && *describe(kind) != 0);

    const Fault fault{
        .kind = FaultKind::double_free, .address = fatal, .owner = "net", .bytes = 77, .site = {}};
    CHECK(faults(FaultKind::double_free, [&] { report(fault); }));
    CHECK(last_fault.address == fatal && last_fault.bytes == 77 && last_fault.changed_nothing());
    Text text;
    print(fault, text);
    CHECK(text.has("net") && text.has("77"));
}

// A user's heap names the facts that it has, in this order.
constexpr Facts stated{.alignment = 8,
                       .max_size = 1000,
                       .bounded_time = true,
                       .may_sleep = false,
                       .thread_safe = true,
                       .core_safe = false,
                       .interrupt_safe = true,
                       .reuses_memory = false,
                       .shrinks_in_place = false,
                       .lends_memory = false,
                       .calls_handler = false,
                       .checks_blocks = false,
                       .one_core_lock = false,
                       .shares_unsafely = false};
constexpr LockFacts mutex{.bounded_time = false,
                          .may_sleep = true,
                          .thread_safe = true,
                          .core_safe = true,
                          .interrupt_safe = false};
static_assert(!stated.with_state().thread_safe && !stated.unbounded().bounded_time);
static_assert(stated.aligned_to(32).alignment == 32 && stated.up_to(10).max_size == 10);
static_assert(stated.shrinking_in_place().shrinks_in_place);
static_assert(stated.checking_blocks().checks_blocks && stated.reusing_memory().reuses_memory);
static_assert(stated.lending_memory().lends_memory && stated.shared().shares_unsafely);
static_assert(!stated.beside(stated.unbounded()).bounded_time);
static_assert(stated.locked_by(mutex).may_sleep && !stated.locked_by(mutex).interrupt_safe);
static_assert(stated.drawing_on(stated.locked_by(mutex)).may_sleep);
static_assert(Lockable<NoLock> && Lockable<InterruptLock> && !Lockable<int> && !Heap<int>);

constinit Require<Needs{.alignment = 8,
                        .bounded_time = true,
                        .thread_safe = true,
                        .core_safe = false,
                        .interrupt_safe = true},
                  Locked<>>
    heap;

static void free_functions() {
    auto* text = static_cast<char*>(allocate_aligned(heap, 6, 64));
    CHECK(is_aligned(text, 64));
    memcpy(text, "hello", 6);
    text = static_cast<char*>(reallocate_aligned(heap, text, 900, 128, sizeof(void*)));
    CHECK(is_aligned(text, 128, sizeof(void*)) && strcmp(text, "hello") == 0);
    text = static_cast<char*>(reallocate(heap, text, 2000));
    CHECK(text != nullptr && strcmp(text, "hello") == 0);
    CHECK(reallocate(heap, text, unlimited) == nullptr);
    heap.deallocate(text);
    deallocate_sized(heap, heap.allocate(10), 10);
}

static void locks() {
    InterruptLock lock;
    const LockState outer = lock.acquire();
    lock.release(lock.acquire());
    lock.release(outer);
    NoLock::release(NoLock::acquire());
    CHECK(!InterruptLock::in_interrupt() && InterruptLock::facts.interrupt_safe);
}

static int run() {
    spans();
    statuses();
    fault_kinds();
    free_functions();
    locks();
    CHECK(drain_trace([](const char*) {}) == 0 && lost_trace_records() == 0);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
