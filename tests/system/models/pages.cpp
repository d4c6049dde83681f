// Pages that owners pay for, against a bit for each page; and heaps that stand on pages.
#include "system/models/heap_model.hpp"

namespace models {
namespace {

using SmallPages = PageAllocator<64>;

/// A root and its two children, on pages that do not exist: to touch one would end the run.
class ChargedPages {
public:
    explicit ChargedPages(Choices& choices) : choices_(choices) {
        const size_t first = choices.below(16), count = page_count - first - choices.below(16);
        const size_t hole = choices.below(page_count);
        REQUIRE(pages_.adopt_map(MemoryRange{base + first * page, count * page},
                                 MemoryRange{base + hole * page + 1, 1},
                                 {storage_, sizeof storage_}));
        free_ = bits(first, count) & ~bits(hole, 1);
    }
    ~ChargedPages() {
        for (Run& run : runs_) release(run);
        REQUIRE(owners_[0].used() == 0 && pages_.free_pages() * page == pages_.capacity());
    }

    void step() {
        const size_t action = choices_.below(16), who = choices_.below(owners);
        Run& run = runs_[choices_.below(slots)];
        const size_t size = choices_.size(0, 20 * page);
        if (action == 0) {
            limits_[who] = choices_.one_in(2) ? unlimited : 3 * size;
            REQUIRE(owners_[who].set_limit(limits_[who]));
        } else if (run.length == 0) {
            allocate(run, who, size, page << (action < 5 ? action : 0));
        } else if (action < 4) {
            adopt(run, who);
        } else if (action < 7) {
            resize(run, size);
        } else {
            release(run);
        }
        compare_figures();
    }

private:
    static constexpr size_t page = SmallPages::page_size, page_count = 64, owners = 3, slots = 16;
    static constexpr uintptr_t base = 0xD000'0000;

    struct Run {
        size_t first = 0, length = 0, owner = 0;

        void* block() const { return reinterpret_cast<void*>(base + first * page); }
    };

    static uint64_t bits(size_t first, size_t count) {
        return count != 0 ? ~uint64_t{0} >> (64 - count) << first : 0;
    }
    static size_t pages_for(size_t size) { return size != 0 ? (size + page - 1) / page : 1; }

    /// Whether so many pages, a power of two, are free and aligned to their number.
    bool has_block(size_t length) const {
        for (size_t first = 0; first + length <= page_count; first += length) {
            if ((bits(first, length) & ~free_) == 0) return true;
        }
        return false;
    }

    size_t used(size_t who) const {
        size_t total = 0;
        for (const Run& run : runs_) total += who == 0 || run.owner == who ? run.length * page : 0;
        return total;
    }

    void allocate(Run& run, size_t who, size_t size, size_t alignment) {
        const size_t length = pages_for(size), cost = length * page;
        size_t buddy = alignment / page;
        while (buddy < length) buddy *= 2;
        const size_t objector = used(who) + cost > limits_[who] ? who : 0;
        const Error error = used(objector) + cost > limits_[objector] ? Error::over_limit
                            : has_block(buddy)                        ? Error::none
                                                                      : Error::out_of_memory;
        const void* block = alignment == page ? paid_[who].allocate(size)
                                              : paid_[who].allocate_aligned(size, alignment);
        REQUIRE((block != nullptr) == (error == Error::none));
        if (!tally(block != nullptr))
            return count_refusal(who, error == Error::over_limit ? objector : who, error, cost);
        run = {(test::address_of(block) - base) / page, length, who};
        REQUIRE(run.first < page_count && test::is_aligned(block, buddy * page));
        REQUIRE((bits(run.first, length) & ~free_) == 0);
        free_ &= ~bits(run.first, length);
    }

    /// The root covers both sides, so only a child's limit can object.
    void adopt(Run& run, size_t who) {
        const size_t cost = run.length * page;
        const bool fits = who == 0 || who == run.owner || used(who) + cost <= limits_[who];
        REQUIRE(bool(paid_[who].adopt(run.block(), owners_[run.owner])) == fits);
        if (!tally(fits)) return count_refusal(who, who, Error::over_limit, cost);
        run.owner = who;
    }

    void resize(Run& run, size_t size) {
        const size_t length = pages_for(size);
        REQUIRE(paid_[run.owner].resize(run.block(), size) == (length <= run.length));
        if (!tally(length <= run.length)) return;
        free_ |= bits(run.first + length, run.length - length);
        run.length = length;
    }

    void release(Run& run) {
        if (run.length == 0) return;
        REQUIRE(paid_[run.owner].size_of(run.block()) == run.length * page);
        paid_[run.owner].deallocate(run.block());
        free_ |= bits(run.first, run.length);
        run = {};
    }

    void count_refusal(size_t who, size_t by, Error reason, size_t cost) {
        const Refusal refusal = owners_[who].last_refusal();
        REQUIRE(refusal.by == &owners_[by] && refusal.reason == reason && refusal.bytes == cost);
        ++refusals_[who];
    }

    void compare_figures() {
        for (size_t i = 0; i < owners; ++i) {
            peaks_[i] = detail::larger(peaks_[i], used(i));
            REQUIRE(owners_[i].used() == used(i) && owners_[i].peak() == peaks_[i]);
            REQUIRE(owners_[i].refused() == refusals_[i]);
        }
        size_t largest = page_count;
        while (largest != 0 && !has_block(largest)) largest /= 2;
        REQUIRE(pages_.largest_free() == largest * page && pages_.validate());
        REQUIRE(pages_.free_pages() == size_t(__builtin_popcountll(free_)));
    }

    using Paid = Charged<Borrowed<SmallPages>>;

    Choices& choices_;
    unsigned char storage_[SmallPages::storage_for(page_count * page, 2)] = {};
    SmallPages pages_;
    PlainHeap heap_;
    SpaceSource owners_[owners] = {
        {"0", test::furnish(heap_, 0, 8)}, {"1", owners_[0]}, {"2", owners_[0]}};
    Paid paid_[owners] = {Paid{owners_[0], pages_}, Paid{owners_[1], pages_},
                          Paid{owners_[2], pages_}};
    uint64_t free_ = 0;
    Run runs_[slots];
    size_t limits_[owners] = {unlimited, unlimited, unlimited};
    size_t peaks_[owners] = {}, refusals_[owners] = {};
};

/// A task's own heap, whose pages its owner pays for.
void heap_on_charged_pages(Choices& choices) {
    PlainHeap unused;
    SmallPages pages;
    SpaceSource task{"task", test::furnish(unused, 7, 8)};
    REQUIRE(task.set_limit(choices.size(0, sizeof test::scratch_bytes) * 4));
    Charged<Borrowed<SmallPages>> paid{task, test::furnish(pages, 0, 2)};
    {
        RealtimeHeap<Borrowed<decltype(paid)>, small_spans> heap{paid};
        exercise(heap, choices);
        REQUIRE(task.used() == pages.capacity() - pages.free_pages() * SmallPages::page_size);
    }
    REQUIRE(task.used() == 0 && task.peak() <= task.limit() && pages.validate());
}

constexpr Subject page_models[] = {{"charged-pages", run_steps<ChargedPages>},
                                   {"realtime-on-pages", heap_on_charged_pages}};

}  // namespace

const Group page_subjects{page_models};

}  // namespace models
