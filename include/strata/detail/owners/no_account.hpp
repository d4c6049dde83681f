#pragma once

// What is left of accounts when STRATA_ACCOUNTING is 0.

#include <strata/core/bits.hpp>
#include <strata/core/config.hpp>
#include <strata/core/record.hpp>
#include <strata/core/status.hpp>

namespace strata::detail {

class Account;

/// Which account refused, and why. Tests true if one did.
struct Objection {
    const Account* by = nullptr;
    Error reason = Error::none;

    explicit operator bool() const { return reason != Error::none; }
};

#if !STRATA_ACCOUNTING

/// With accounting compiled away, an account knows only its parent and never objects.
class Account : public Record {
public:
    static constexpr size_t max_charge = PTRDIFF_MAX;

    constexpr Account(Account* parent, size_t, bool) : parent_(parent) {}

    Account* parent() const { return parent_; }
    static size_t used() { return 0; }
    static size_t peak() { return 0; }
    static size_t limit() { return unlimited; }
    static size_t reserve() { return 0; }

    static bool charge_quickly(size_t) { return true; }
    static bool charge_plainly(size_t) { return true; }
    static Objection charge(size_t) { return {}; }
    static void credit(size_t) {}
    static Objection take_over(Account&, size_t) { return {}; }
    static size_t foreign() { return unlimited; }
    static Objection check_foreign(size_t, const Account*) { return {}; }
    static void spread_foreign(size_t) {}
    static void note_peak() {}
    static Error set_limit(size_t) { return Error::none; }
    static Objection set_reserve(size_t) { return {}; }
    static void learn_capacity(size_t) {}

protected:
    void orphan() { *static_cast<Account* volatile*>(&parent_) = nullptr; }

private:
    Account* parent_;
};

#endif

}  // namespace strata::detail
