// Pools and recyclers for one core.
#include "system/models/pool_model.hpp"

namespace models {
namespace {

/// A wait, during which the model plays the other threads.
struct ScriptedSignal {
    static inline void (*meanwhile)(void* model);
    static inline void* model;

    void post() { REQUIRE(posts++ == 0); }
    void wait() const { REQUIRE(posts == 1); }
    bool wait(bool post_is_late) const {
        meanwhile(model);
        return posts == 1 && !post_is_late;
    }

    unsigned posts = 0;
};

/// The same calls, and also waits and water marks.
class Waiting : Pools<WaitingPool<Object, ScriptedSignal>> {
public:
    explicit Waiting(Choices& choices) : Pools(choices) {}
    ~Waiting() { REQUIRE(pool_.set_water_marks({})); }

    void step() {
        const size_t action = choices_.below(16);
        Held& held = held_[choices_.below(slots)];
        if (action == 0) {
            set_marks();
        } else if (action < 9 && held.object == nullptr) {
            wait_for(held);
        } else {
            Pools::step();
        }
        const size_t available = capacity_ - out_;
        const bool scarce = listener_ != nullptr && available < (scarce_ ? high_ : low_ + 1);
        crossings_ += scarce != scarce_;
        scarce_ = scarce;
        REQUIRE(calls_ == crossings_ && (listener_ == nullptr || listener_->scarce == scarce_));
    }

private:
    struct Listener {
        size_t& calls;
        bool scarce = false;
    };

    static void hear(bool scarce, void* context) {
        Listener& listener = *static_cast<Listener*>(context);
        REQUIRE(scarce != listener.scarce);
        listener.scarce = scarce;
        ++listener.calls;
    }

    void set_marks() {
        const size_t low = choices_.below(slots / 2), high = choices_.below(slots);
        Listener* const listener = &listeners_[choices_.below(2)];
        const Error error = low >= high        ? Error::too_small
                            : high > capacity_ ? Error::too_large
                                               : Error::none;
        if (listener != listener_) listener->scarce = false;
        REQUIRE(pool_.set_water_marks({low, high, hear, listener}).error() == error);
        if (error != Error::none) return;
        scarce_ = scarce_ && listener == listener_;
        listener_ = listener, low_ = low, high_ = high;
    }

    /// If the pool is empty, another thread may free a block: in time, or just as the wait ends.
    void wait_for(Held& held) {
        ScriptedSignal::model = this;
        ScriptedSignal::meanwhile = [](void* model) { static_cast<Waiting*>(model)->free_one(); };
        const bool has_one = out_ < capacity_, late = choices_.one_in(2);
        freed_ = nullptr;
        Object* object =
            choices_.one_in(2) ? new (pool_.within(late)) Object : construct(pool_.get(late));
        REQUIRE(has_one ? object != nullptr : object == freed_);
        refusals_ += !hold(held, object);
        low_water_ = detail::smaller(low_water_, capacity_ - out_);
    }

    void free_one() {
        REQUIRE(out_ == capacity_);
        Held& held = held_[choices_.below(slots)];
        freed_ = held.object;
        give_back(held, pool_);
        REQUIRE(pool_.available() == 0 && pool_.get() == nullptr);
        ++refusals_;
    }

    size_t calls_ = 0, crossings_ = 0, low_ = 0, high_ = 0;
    Listener listeners_[2] = {{calls_}, {calls_}};
    Listener* listener_ = nullptr;
    bool scarce_ = false;
    const Object* freed_ = nullptr;
};

class Recycling : Borrower {
public:
    explicit Recycling(Choices& choices)
        : Borrower(choices), keep_((choose_buffer(), choices.below(6))),
          recycler_(owner_, {keep_, buffer_.size, buffer_.alignment}) {
        // Every block costs what the first does.
        REQUIRE(take(held_[0], recycler_));
        cost_ = owner_.used();
    }
    ~Recycling() {
        for (Held& held : held_) give_back(held, recycler_);
        recycler_.trim();
        REQUIRE(owner_.used() == 0 && test::is_whole(heap_));
    }

    void step() {
        const size_t action = choices_.below(16);
        Held& held = held_[choices_.below(slots)];
        if (action == 0) {
            recycler_.trim();
            idle_ = 0;
        } else if (action == 1) {
            REQUIRE(owner_.set_limit(limit_ = choices_.below(slots * cost_)));
        } else if (held.object != nullptr) {
            give_back(held, recycler_);
            idle_ += idle_ < keep_;
        } else {
            const bool has_one = idle_ != 0 || (out_ + 1) * cost_ <= limit_;
            REQUIRE(take(held, recycler_) == has_one);
            idle_ -= idle_ != 0;
            refusals_ += !has_one;
        }
        REQUIRE(recycler_.idle() == idle_ && owner_.used() == (out_ + idle_) * cost_);
        REQUIRE(owner_.refused() == refusals_ && heap_.validate());
    }

private:
    size_t keep_;
    Recycler<Object> recycler_;
    size_t cost_ = 0, idle_ = 0, limit_ = unlimited, refusals_ = 0;
};

constexpr Subject pool_models[] = {{"pool", run_steps<Pools<Pool<Object>>>},
                                   {"checked-pool", run_steps<Pools<CheckedPool<Object>>>},
                                   {"waiting-pool", run_steps<Waiting>},
                                   {"recycler", run_steps<Recycling>}};

}  // namespace

const Group pool_subjects{pool_models};

}  // namespace models
