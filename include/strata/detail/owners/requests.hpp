#pragma once

// What an owner does when a call is more than a quick charge: limits in reach, reserves, new
// peaks, refusals, resizing and transfers. None of it depends on the heap's type.

#include <strata/core/refusal.hpp>
#include <strata/detail/owners/owner_trace.hpp>

namespace strata::detail {

inline SpaceSource& face_of(const Account& account);

class Requester : public Owner {
public:
    using Owner::Owner;

    static Requester& of(Owner& owner) { return static_cast<Requester&>(owner); }

    /// A charged block of the heap's, or null.
    [[gnu::noinline]] void* take_slowly(const Request& request) {
        if (!enter()) return nullptr;
        for (;;) {
            size_t cost = binding().footprint_for(request);
            void* block = nullptr;
            Objection objection = {home(), Error::bad_alignment};
            if (is_power_of_two(request.alignment) && request.offset % word == 0) {
                objection = try_to_take(request, cost, block);
            }
            if (!objection) return record_allocation(*this, block, request), block;
            if (!refuse(objection, cost))
                return record_refusal(*this, objection, cost, &request), nullptr;
        }
    }

    /// Takes over from a quick charge that the heap could not honour.
    [[gnu::noinline]] void* take_again(const Request& request) {
        const size_t cost = binding().footprint_for(request);
        refund(cost);
        if (refuse({home(), Error::out_of_memory}, cost)) return take_slowly(request);
        return record_refusal(*this, {home(), Error::out_of_memory}, cost, &request), nullptr;
    }

    /// Failing here is no refusal: the caller can still move the block.
    [[gnu::noinline]] bool resize_block(void* block, size_t size) {
        const size_t before = binding().footprint_of(heap(), block);
        const size_t alignment = binding().alignment;
        const size_t after = binding().footprint_for({size, alignment, padding(block, alignment)});
        const size_t growth = excess(after, before);
        if (growth != 0 && claim(growth)) return record_resize(*this, block, size), false;
        const bool resized = binding().resize_block(heap(), block, size);
        if (resized && growth != 0) {
            settle();
        } else {
            refund(resized ? before - after : growth);
        }
        record_resize(*this, block, size);
        return resized;
    }

    Status adopt(void* object) {
        Record* record = record_of(object);
        if (record->owner == nullptr) return Error::not_transferable;
        Requester& giver = of(*record->owner);
        if (!enter(object) || !giver.enter(object)) return Error::faulted;
        if (giver.heap() != heap()) return Error::other_heap;
        if (&giver == this) return {};

        const size_t cost = binding().footprint_of(heap(), record->block_of(object));
        const bool same_tree = &giver.root() == &root();
        const Objection objection =
            with_capacity([&] { return same_tree ? take_over(giver, cost) : charge(cost); });
        if (objection) {
            count(objection, cost);
            record_refusal(*this, objection, cost, nullptr);
            return objection.reason;
        }
        if (!same_tree) giver.refund(cost);
        settle();
        record_by(*this, RecordKind::transfer, &giver, record->block_of(object));
        if (binding().takes_labels) {
            static_cast<const LabellingBinding&>(binding()).label(heap(), record->block_of(object),
                                                                  {.owner = name()});
        }
        if (record == &giver) {
            attach(this, object);
        } else {
            record->owner = this;
        }
        return {};
    }

    /// As `take_slowly`, from a heap that is not this owner's. A block costs `least` or more.
    template <class Allocate, class Measure, class Free>
    void* take_foreign(size_t least, bool alignment_is_sane, Allocate allocate, Measure measure,
                       Free free) {
        if (!enter()) return nullptr;
        for (;;) {
            size_t cost = least;
            Objection objection =
                alignment_is_sane ? claim_foreign(least) : Objection{this, Error::bad_alignment};
            if (!objection) {
                void* block = allocate();
                objection = {this, Error::out_of_memory};
                if (block != nullptr) {
                    cost = measure(block);
                    objection = cost > least ? claim_foreign(cost - least) : Objection{};
                    if (!objection)
                        return settle(), record_by(*this, RecordKind::charge, cost), block;
                    free(block);
                }
                refund_foreign(least);
            }
            if (!refuse(objection, cost))
                return record_refusal(*this, objection, cost, nullptr), nullptr;
        }
    }

    /// False, after a fault, if it cannot be used here or holds fewer foreign bytes than that.
    bool has_paid_for(const void* block, size_t cost) {
        if (!enter(block)) return false;
        if (read([&] { return cost <= foreign(); })) return true;
        report({FaultKind::foreign_pointer, block, name(), cost});
        return false;
    }

    void give_back_foreign(size_t bytes) {
        record(RecordKind::credit, static_cast<Owner*>(this), bytes);
        refund_foreign(bytes);
    }

    Status adopt_foreign(Requester& giver, const void* block, size_t cost) {
        if (!enter(block) || !giver.has_paid_for(block, cost)) return Error::faulted;
        const bool same_tree = &giver.root() == &root();
        if (const Objection objection = claim_foreign(cost, same_tree ? &giver : nullptr)) {
            count(objection, cost);
            record_refusal(*this, objection, cost, nullptr);
            return objection.reason;
        }
        if (!same_tree) giver.refund_foreign(cost);
        settle();
        record_by(giver, RecordKind::credit, cost);
        record_by(*this, RecordKind::charge, cost);
        return {};
    }

    Status change_limit(size_t limit) {
        if (!enter()) return Error::faulted;
        const Error error = locked([&] { return set_limit(limit); });
        return record_budget(*this), error;
    }

    Status change_reserve(size_t reserve) {
        if (!enter()) return Error::faulted;
        const Error error = with_capacity([&] { return set_reserve(reserve); }).reason;
        return record_budget(*this), error;
    }

    void change_handler(RefusalHandler handler, void* context) {
        if (!enter()) return;
        const TreeGuard guard{*this};
        handler_ = {handler, context};
    }

    size_t refusals() const { return refusals_; }
    Refusal last_refusal() const { return last_refusal_; }

private:
    struct Handler {
        RefusalHandler function = nullptr;
        void* context = nullptr;
    };

    Objection try_to_take(const Request& request, size_t& cost, void*& block) {
        if (const Objection objection = claim(cost)) return objection;
        const size_t claimed = cost;
        block = binding().allocate_block(heap(), request);
        Objection objection = {home(), Error::out_of_memory};
        if (block != nullptr) {
            cost = binding().footprint_of(heap(), block);
            objection = cost > claimed ? claim(cost - claimed) : Objection{};
            if (objection) binding().free_block(heap(), block);
        }
        objection ? refund(claimed) : settle();
        return objection;
    }

    template <class Action>
    auto locked(Action&& action) -> decltype(action()) {
        const TreeGuard guard{*this};
        return action();
    }

    /// Runs `attempt` under the lock. The heap's capacity is asked for only when it may matter.
    template <class Attempt>
    Objection with_capacity(Attempt&& attempt) {
        const Objection objection = locked(attempt);
        if (!objection || objection.reason == Error::over_limit) return objection;
        const size_t capacity = binding().capacity(heap());
        return locked([&] { return home()->learn_capacity(capacity), attempt(); });
    }

    Objection claim(size_t bytes) {
        return with_capacity([&] { return charge(bytes); });
    }

    /// With a `giver` in this tree, the charge moves: limits that cover both see no growth.
    [[gnu::noinline]] Objection claim_foreign(size_t bytes, Account* giver = nullptr) {
        const TreeGuard guard{*this};
        if (giver != nullptr) giver->spread_foreign(0 - bytes);
        const Objection objection = check_foreign(bytes, giver);
        if (Account* payer = objection ? giver : this) payer->spread_foreign(bytes);
        return objection;
    }

    [[gnu::noinline]] void refund_foreign(size_t bytes) {
        const TreeGuard guard{*this};
        spread_foreign(0 - bytes);
    }

    [[gnu::noinline]] void refund(size_t bytes) {
        const TreeGuard guard{*this};
        credit(bytes);
    }

    [[gnu::noinline]] void settle() {
        const TreeGuard guard{*this};
        note_peak();
    }

    /// True if a handler has made room.
    [[gnu::noinline, gnu::cold]] bool refuse(Objection objection, size_t cost) {
        const Handler handler = nearest_handler();
        const Refusal refusal{&face_of(*objection.by), objection.reason, cost};
        const bool curable = objection.reason != Error::bad_alignment && cost <= max_charge;
        if (curable && handler.function &&
            handler.function(face_of(*this), refusal, handler.context)) {
            return true;
        }
        count(objection, cost);
        return false;
    }

    void count(Objection objection, size_t cost) {
        const TreeGuard guard{*this};
        ++refusals_;
        last_refusal_ = {&face_of(*objection.by), objection.reason, cost};
    }

    Handler nearest_handler() {
        const TreeGuard guard{*this};
        Requester* level = this;
        while (!level->handler_.function && level->parent()) level = &of(*level->parent());
        return level->handler_;
    }

    size_t refusals_ = 0;
    Refusal last_refusal_;
    Handler handler_;
};

}  // namespace strata::detail
