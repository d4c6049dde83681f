#pragma once

#include <strata/detail/pools/pool_front.hpp>
#include <strata/space/pool.hpp>
#include <strata/space/water_marks.hpp>

namespace strata {

/// The `Signal` of a `WaitingPool` for which no thread waits, and which only has water marks.
struct NoSignal {
    void post() {}
};

/// A pool for whose blocks threads can wait, and which reports when they grow scarce. A freed block
/// goes straight to the thread that has waited longest. `Signal` is the kernel's binary semaphore,
/// made empty on the waiter's stack: `post()`, also from interrupts, `wait()`, and
/// `bool wait(timeout)`. A block costs one word.
template <class T, class Signal = NoSignal, class Lock = InterruptLock>
class WaitingPool : public detail::PoolFront<T, Lock, Pool<T, NoLock>> {
    using Front = detail::PoolFront<T, Lock, Pool<T, NoLock>>;
    using Slot = detail::Slot<T>;
    using Front::blocks_, Front::holds, Front::lock_, Front::locked, Front::count_refusal,
        Front::stored, Front::take_stored;

    template <class Timeout>
    struct Patient;

public:
    // These three are as a `Pool`'s.
    constexpr WaitingPool() : Front(release_to_pool) {}
    WaitingPool(SpaceSource& source, PoolOptions options)
        : Front(release_to_pool, source, options) {}
    template <PoolOptions Options>
    constexpr explicit WaitingPool(PoolStorage<T, Options>& storage)
        : Front(release_to_pool, storage, Options) {}

    /// As a `Pool`'s, for one thread at a time. It serves those that already wait.
    Status fill(SpaceSource& source, PoolOptions options) {
        if (const Status status = Front::fill(source, options); !status) return status;
        while (void* object = locked([&] { return first_ != nullptr ? take_stored() : nullptr; }))
            put(object);
        change([] {});
        return {};
    }

    /// Storage for a `T`, or null at once. Safe in interrupts.
    void* get() {
        void* object = nullptr;
        if (detail::may_lock<Lock>(this))
            change([&] {
                if ((object = take_in_turn()) == nullptr) count_refusal();
            });
        return object;
    }

    /// The same, but a thread waits: null only once `timeout`, of the kernel's type, has passed.
    /// The thread must not be killed meanwhile: the pool's queue runs through its stack.
    template <class Timeout>
    void* get(Timeout timeout) {
        static_assert(
            requires(Signal & signal) { signal.wait(), !signal.wait(timeout); },
            "to wait, a pool needs a Signal with wait(), wait(timeout) and post()");
        if (InterruptLock::in_interrupt())
            return report({FaultKind::unsafe_in_interrupt, this}), nullptr;
        Waiter waiter;
        void* object = nullptr;
        change([&] {
            if ((object = take_in_turn()) == nullptr) enqueue(waiter);
        });
        if (object != nullptr) return object;
        if (!waiter.signal.wait(timeout)) {
            if (locked([&] { return give_up(waiter); })) return nullptr;
            waiter.signal.wait();  // A block came just in time, and its post is on the way.
        }
        return locked([&] { return waiter.object; });
    }

    /// A source for `new` that waits: `new (pool.within(10)) T`.
    template <class Timeout>
    // NOLINTNEXTLINE(readability-const-return-type): `new` takes its source by reference.
    const Patient<Timeout> within(Timeout timeout) {
        return Patient<Timeout>{*this, timeout};
    }

    /// Takes back what `get` gave. Null is ignored. Safe in interrupts.
    void put(void* object) {
        if (object == nullptr || !detail::may_lock<Lock>(object)) return;
        Waiter* waiter = nullptr;
        change([&] {
            if ((waiter = first_) == nullptr) return blocks_.put(object);
            dequeue(*waiter);
            waiter->object = Slot::issue(*this, object);
        });
        if (waiter != nullptr) waiter->signal.post();
    }

    /// Refused unless `low` is below `high`, and that is at most the capacity.
    Status set_water_marks(WaterMarks marks) {
        if (marks.handler != nullptr && marks.low >= marks.high) return Error::too_small;
        if (marks.high > this->capacity()) return Error::too_large;
        change([&] { gauge_.set(marks); });
        return {};
    }

    size_t available() const {
        return locked([&] { return stored(); });
    }

private:
    friend struct detail::SlotAccess;

    struct Waiter {
        Signal signal;
        void* object = nullptr;
        Waiter* next = nullptr;
        Waiter* back = nullptr;
    };

    template <class Timeout>
    struct Patient {
        WaitingPool& pool;
        Timeout timeout;

        void* get_for(size_t size, size_t alignment) const {
            return Slot::admits(&pool, size, alignment) ? Slot::narrow(pool.get(timeout), size)
                                                        : nullptr;
        }
        bool holds(Buffer wanted) const { return pool.holds(wanted); }
    };

    void* get_for(size_t size, size_t alignment) {
        return Slot::admits(this, size, alignment) ? Slot::narrow(get(), size) : nullptr;
    }

    /// Runs `action` under the lock, and then reports any water mark that it crossed.
    template <class Action>
    void change(Action&& action) {
        if (locked([&] { return action(), gauge_.read(stored()); })) gauge_.tell(lock_);
    }

    // The rest need the lock.

    /// Blocks are stored while threads wait only during a `fill`, and then they are the waiters'.
    void* take_in_turn() { return first_ == nullptr ? take_stored() : nullptr; }

    void enqueue(Waiter& waiter) {
        waiter.back = last_;
        (last_ != nullptr ? last_->next : first_) = &waiter;
        last_ = &waiter;
    }
    void dequeue(const Waiter& waiter) {
        (waiter.back != nullptr ? waiter.back->next : first_) = waiter.next;
        (waiter.next != nullptr ? waiter.next->back : last_) = waiter.back;
    }
    bool give_up(Waiter& waiter) {
        if (waiter.object != nullptr) return false;
        dequeue(waiter);
        count_refusal();
        return true;
    }

    static void release_to_pool(void* object, detail::Record* record) {
        static_cast<WaitingPool*>(record)->put(object);
    }

    Waiter* first_ = nullptr;
    Waiter* last_ = nullptr;
    detail::WaterGauge gauge_;
};

}  // namespace strata
