// A pool of any shape, against a few counters.
#pragma once

#include "system/models/subjects.hpp"

namespace models {

using namespace strata;

struct Object : Allocated {
    unsigned char bytes[3 * test::word];
};

/// An owner, and the objects that are out, with every byte of them and of their buffers filled.
class Borrower {
protected:
    explicit Borrower(Choices& choices) : choices_(choices) {}

    struct Held {
        Object* object = nullptr;
        Filled body, buffer;
    };

    void choose_buffer() { buffer_ = {choices_.size(0, 100), size_t{1} << choices_.below(7)}; }

    template <class Source>
    bool take(Held& held, Source& source) {
        return hold(held, choices_.one_in(2) ? new (source) Object : construct(source.get()));
    }

    bool hold(Held& held, Object* object) {
        held.object = object;
        if (!tally(held.object != nullptr)) return false;
        const Bytes buffer = buffer_of(held.object);
        REQUIRE(buffer.size() == buffer_.size);
        REQUIRE(buffer.size() == 0 || test::is_aligned(buffer.data(), buffer_.alignment));
        REQUIRE(owner_.adopt(held.object).error() == Error::not_transferable);
        for (const Held& other : held_) REQUIRE(&other == &held || other.object != held.object);
        held.body = Filled::with(choices_.next(), held.object->bytes, sizeof held.object->bytes);
        held.buffer = Filled::with(choices_.next(), buffer.data(), buffer.size());
        return ++out_, true;
    }

    template <class Source>
    void give_back(Held& held, Source& source) {
        REQUIRE(held.body.is_intact() && held.buffer.is_intact());
        choices_.one_in(2) ? delete held.object : source.put(held.object);
        out_ -= held.object != nullptr;
        held = {};
    }

    static Object* construct(void* storage) {
        return storage != nullptr ? ::new (detail::Place{storage}) Object : nullptr;
    }

    static constexpr size_t slots = 12;

    Choices& choices_;
    test::PlainHeap heap_;
    SpaceSource owner_{"owner", test::furnish(heap_, 0, 2)};
    Buffer buffer_{0};
    Held held_[slots];
    size_t out_ = 0;
};

template <class P>
class Pools : protected Borrower {
public:
    explicit Pools(Choices& choices) : Borrower(choices) {}
    ~Pools() { give_all_back(); }

    void step() {
        const size_t action = choices_.below(32);
        Held& held = held_[choices_.below(slots)];
        if (action < 4) {
            fill();
        } else if (action < 6) {
            if (action == 4) give_all_back();
            clear();
        } else if (held.object != nullptr) {
            give_back(held, pool_);
        } else {
            const bool has_one = out_ < capacity_;
            REQUIRE(take(held, pool_) == has_one);
            refusals_ += !has_one;
            low_water_ = detail::smaller(low_water_, capacity_ - out_);
        }
        REQUIRE(pool_.capacity() == capacity_ && pool_.available() == capacity_ - out_);
        if constexpr (requires { pool_.low_water(); }) REQUIRE(pool_.low_water() == low_water_);
        REQUIRE(pool_.refused() == refusals_ && owner_.used() == charged_ && heap_.validate());
    }

protected:
    void fill() {
        const size_t count = choices_.below(slots);
        if (capacity_ != 0)
            return REQUIRE(pool_.fill(owner_, {count + 1}).error() == Error::already_filled);
        choose_buffer();
        const bool starved = choices_.one_in(4);
        REQUIRE(owner_.set_limit(starved ? count * sizeof(Object) : unlimited));
        const Error error = count == 0 ? Error::too_small
                            : starved  ? Error::over_limit
                                       : Error::none;
        REQUIRE(pool_.fill(owner_, {count, buffer_.size, buffer_.alignment}).error() == error);
        if (error != Error::none) return;
        capacity_ = low_water_ = count;
        charged_ = owner_.used();
        REQUIRE(charged_ > count * (sizeof(Object) + buffer_.size));
    }

    void clear() {
        if constexpr (requires { pool_.clear(); }) {
            REQUIRE(pool_.clear().error() == (out_ == 0 ? Error::none : Error::in_use));
            if (out_ == 0) capacity_ = low_water_ = charged_ = 0;
        }
    }

    void give_all_back() {
        for (Held& held : held_) give_back(held, pool_);
    }

    P pool_;
    size_t capacity_ = 0, low_water_ = 0, refusals_ = 0, charged_ = 0;
};

}  // namespace models
