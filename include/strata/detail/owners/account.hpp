#pragma once

#include <strata/detail/owners/no_account.hpp>

namespace strata::detail {

#if STRATA_ACCOUNTING

/// One owner's figures, and their effect on the accounts above it. The caller holds the lock.
///
/// An account *claims* from its parent what it uses and what is reserved in it but idle. Bytes on
/// a descendant's own heap, or from `Charged`, are *foreign*: they count against limits, but not
/// against reserves or this heap's capacity. It is also the record of its owner's plain blocks.
class Account : public Record {
public:
    static constexpr size_t max_charge = PTRDIFF_MAX;

    constexpr Account(Account* parent, size_t limit, bool has_heap)
        : parent_(parent), limit_(limit), has_heap_(has_heap) {}

    Account* parent() const { return parent_; }
    size_t used() const { return floor_ + above_floor_; }
    size_t peak() const { return peak_; }
    size_t limit() const { return limit_; }
    size_t reserve() const { return reserve_; }

    /// Charges at most `max_charge` if, at every level, that only adds to `used`: no new peak, no
    /// limit in reach, no reserve to draw on. Otherwise it changes nothing.
    [[gnu::always_inline]] bool charge_quickly(size_t bytes) {
        return charge_below<&Account::quick_ceiling_, 2>(bytes);
    }

    // These two leave the peaks alone, since the heap may yet refuse: see `note_peak`.

    /// As `charge_quickly`, but it may pass a peak.
    [[gnu::noinline]] bool charge_plainly(size_t bytes) {
        return charge_below<&Account::plain_ceiling_, 0>(bytes);
    }

    [[gnu::noinline]] Objection charge(size_t bytes) {
        if (bytes <= max_charge && charge_plainly(bytes)) return {};
        const Objection objection = check(bytes, excess(bytes, idle()), false);
        if (!objection) spread(bytes);
        return objection;
    }

    [[gnu::always_inline]] void credit(size_t bytes) {
        Account* const stop = climb([bytes](Account& level) {
            size_t after = 0;
            if (__builtin_sub_overflow(level.above_floor_, bytes, &after)) return false;
            level.above_floor_ = after;
            return true;
        });
        if (stop != nullptr) [[unlikely]]
            stop->spread(0 - bytes);
    }

    /// Moves a charge within one tree. Limits that cover both accounts see no growth.
    Objection take_over(Account& from, size_t bytes) {
        from.spread(0 - bytes);
        const Objection objection = check(bytes, excess(bytes, idle()), false, &from);
        (objection ? from : *this).spread(bytes);
        return objection;
    }

    size_t foreign() const { return foreign_; }
    Objection check_foreign(size_t bytes, const Account* giver) const {
        return check<true>(bytes, bytes, false, giver);
    }
    /// A fall is a negative number, wrapped around.
    void spread_foreign(size_t change) {
        above_floor_ += change, foreign_ += change, foreign_used_ += change;
        pass_up<true>(change, change);
    }

    void note_peak() {
        for (Account* level = this; level != nullptr; level = level->parent_) {
            level->peak_ = larger(level->peak_, level->used());
            level->quick_ceiling_ = smaller(level->peak_ - level->floor_, level->plain_ceiling_);
        }
    }

    /// A limit may be set below what is in use, but not so as to break a reserve.
    Error set_limit(size_t limit) {
        if (limit < promised() || (claim() > used() && limit < claim()))
            return Error::below_reserve;
        limit_ = limit;
        refresh();
        return Error::none;
    }

    Objection set_reserve(size_t reserve) {
        if (reserve > limit_) return {this, Error::over_limit};
        const size_t growth = excess(reserve, larger(local(), reserve_));
        if (const Objection objection = check(0, growth, true)) return objection;
        if (const Objection objection = promise(reserve)) return objection;
        const size_t before = claim();
        reserve_ = reserve;
        pass_up(0, claim() - before);
        return {};
    }

    /// For the account that has the heap.
    void learn_capacity(size_t capacity) {
        capacity_ = capacity;
        refresh();
    }

protected:
    /// Volatile, since the compiler would drop a destructor's stores.
    void orphan() {
        *static_cast<Account* volatile*>(&parent_) = nullptr;
        *static_cast<volatile size_t*>(&quick_ceiling_) = 0;
        *static_cast<volatile size_t*>(&plain_ceiling_) = 0;
    }

private:
    /// Applies `step` from here to the root, and returns the level at which it fails, if any.
    /// Most trees are shallow, so the first two levels are spelled out, which saves their jumps.
    template <int Unrolled = 2, class Step>
    [[gnu::always_inline]] Account* climb(Step step) {
        Account* level = this;
        do {
            Account* const above = level->parent_;
            if (!step(*level)) [[unlikely]]
                return level;
            if constexpr (Unrolled > 0)
                return above != nullptr ? above->climb<Unrolled - 1>(step) : nullptr;
            level = above;
        } while (level != nullptr);
        return nullptr;
    }

    template <size_t Account::*Ceiling, int Unrolled>
    [[gnu::always_inline]] bool charge_below(size_t bytes) {
        const Account* const stop = climb<Unrolled>([bytes](Account& level) {
            const size_t after = level.above_floor_ + bytes;
            if (after > level.*Ceiling) return false;
            level.above_floor_ = after;
            return true;
        });
        if (stop == nullptr) [[likely]]
            return true;
        for (Account* done = this; done != stop; done = done->parent_) done->above_floor_ -= bytes;
        return false;
    }

    size_t local() const { return used() + idle_below_ - foreign_; }
    size_t idle() const { return excess(reserve_, local()); }
    size_t claim() const { return used() + idle_below_ + idle(); }

    /// The reserves that this account's limit must be able to meet, idle or in use.
    size_t promised() const { return larger(reserve_, promised_below_); }

    /// Tells the accounts above of a new reserve, if their limits can all meet it.
    Objection promise(size_t reserve) {
        const size_t own_change = larger(reserve, promised_below_) - promised();
        for (const bool commit : both_passes) {
            size_t change = own_change;
            for (Account* level = parent_; level != nullptr; level = level->parent_) {
                const size_t below = level->promised_below_ + change;
                if (below > level->limit_) return {level, Error::over_limit};
                change = larger(level->reserve_, below) - level->promised();
                if (commit) level->promised_below_ = below;
            }
        }
        return {};
    }
    static constexpr bool both_passes[] = {false, true};

    bool covers(const Account* other) const {
        while (other != nullptr && other != this) other = other->parent_;
        return other == this;
    }

    /// Whether this account may use `bytes` more while its claim rises by `growth`.
    template <bool Foreign = false>
    Objection check(size_t bytes, size_t growth, bool reserving,
                    const Account* giver = nullptr) const {
        bool foreign = Foreign;
        Objection shortage;  // A limit, at any level, explains a refusal better than the heap does.
        for (const Account* level = this; level != nullptr; level = level->parent_) {
            if (level != this && !foreign) growth = excess(growth, level->idle());
            const size_t use = add_sizes(level->used(), bytes);
            const size_t claim = add_sizes(level->claim(), growth);
            if (!level->covers(giver)) {
                if (bytes != 0 && use > level->limit_) return {level, Error::over_limit};
                if (growth != 0 && claim > level->limit_) {
                    return {level,
                            level->claim() > level->used() ? Error::reserved : Error::over_limit};
                }
            } else if (growth != 0 && claim > level->limit_ && level->claim() > level->used()) {
                return {level, Error::reserved};
            }
            if (claim > max_charge && !shortage) shortage = {level, Error::out_of_memory};
            if (level->has_heap_ && !foreign && growth != 0 && !shortage) {
                shortage = level->check_capacity(bytes, growth, reserving);
            }
            foreign = foreign || level->has_heap_;
        }
        return shortage;
    }

    /// With nothing reserved, the heap is left to speak for itself.
    Objection check_capacity(size_t bytes, size_t growth, bool reserving) const {
        const size_t wanted = claim() - foreign_ + growth;
        if ((!reserving && idle_below_ == 0) || wanted <= capacity_) return {};
        // Reserves are to blame only if the heap would have room without them.
        const size_t needed = used() - foreign_used_ + (reserving ? idle() + growth : bytes);
        return {this, needed > capacity_ ? Error::out_of_memory : Error::reserved};
    }

    // In these two a fall is a negative number, wrapped around.

    [[gnu::noinline]] void spread(size_t use_change) {
        const size_t before = claim();
        above_floor_ += use_change;
        pass_up(use_change, claim() - before);
    }

    template <bool Foreign = false>
    void pass_up(size_t use_change, size_t claim_change) {
        refresh();
        bool foreign = Foreign || has_heap_;
        for (Account* level = parent_; level != nullptr; level = level->parent_) {
            const size_t before = level->claim();
            level->above_floor_ += use_change;
            level->idle_below_ += claim_change - use_change;
            if (foreign) level->foreign_ += claim_change, level->foreign_used_ += use_change;
            level->refresh();
            claim_change = level->claim() - before;
            foreign = foreign || level->has_heap_;
        }
    }

    [[gnu::noinline]] void refresh() {
        const bool makes_foreign = has_heap_ && parent_ != nullptr;
        size_t room = smaller(limit_, max_charge);
        if (has_heap_ && idle_below_ != 0) room = smaller(room, add_sizes(capacity_, foreign_));
        const size_t use = used();
        const bool plain = !makes_foreign && idle() == 0;
        floor_ = !plain ? use : reserve_ != 0 ? excess(reserve_ + foreign_, idle_below_) : 0;
        above_floor_ = use - floor_;
        plain_ceiling_ = plain ? excess(excess(room, idle_below_), floor_) : 0;
        quick_ceiling_ = smaller(excess(peak_, floor_), plain_ceiling_);
    }

    // While the use stays between the floor and the quick ceiling, nothing else changes. It and the
    // ceilings count from the floor, so that a credit needs no comparison.
    Account* parent_;
    size_t above_floor_ = 0;
    size_t quick_ceiling_ = 0;
    size_t plain_ceiling_ = 0;  // The same, but for the peak.
    size_t floor_ = 0;

    size_t limit_;
    size_t reserve_ = 0;
    size_t peak_ = 0;
    size_t idle_below_ = 0;
    size_t promised_below_ = 0;
    size_t foreign_ = 0;
    size_t foreign_used_ = 0;  // The same, without idle reserves.
    size_t capacity_ = 0;
    bool has_heap_;
};

#endif

}  // namespace strata::detail
