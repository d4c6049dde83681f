// Three kinds of memory with any tags and cache lines: which may serve a request, and which first.
#include "system/models/subjects.hpp"

namespace models {
namespace {

using namespace strata;

class Kinds {
public:
    explicit Kinds(Choices& choices) : choices_(choices) {
        const Bytes memory = test::scratch();
        const size_t first_tags = choices.below(8), stride = 1 + 2 * choices.below(4);
        for (size_t i = 0; i < count; ++i) {
            kinds_[i] = {uint32_t(first_tags + i * stride) % 8, size_t{1} << choices.below(7)};
            const size_t front = choices.below(64), back = choices.size(0, bank / 2);
            REQUIRE(
                heap_.add_region(memory.data() + i * bank + front, bank - front - back, kinds_[i]));
        }
    }
    ~Kinds() {
        for (const Filled& held : held_) heap_.deallocate(held.bytes);
        heap_.visit([](MemoryKind, const test::PlainHeap& one) { REQUIRE(test::is_whole(one)); });
    }

    void step() {
        Filled& held = held_[choices_.below(slots)];
        const size_t size = choices_.size(0, bank / 2);
        REQUIRE(held.is_intact());
        if (held.bytes == nullptr) {
            allocate(held, size);
        } else if (choices_.one_in(3)) {
            reallocate(held, size);
        } else {
            heap_.deallocate(held.bytes);
            held = {};
        }
    }

private:
    static constexpr size_t count = 3, slots = 20, bank = sizeof test::scratch_bytes / 4;

    static size_t bank_of(const void* block) {
        return detail::distance(test::scratch_bytes, block) / bank;
    }

    /// The kinds that have the tags, and room for the block wherever its alignment falls.
    unsigned sure_to_serve(size_t size, size_t alignment, uint32_t needs, size_t least_line) const {
        unsigned sure = 0, bit = 1;
        heap_.visit([&](MemoryKind kind, const test::PlainHeap& one) {
            REQUIRE(one.validate());
            const size_t strictest = detail::larger(alignment, kind.cache_line);
            const size_t slack = strictest > default_alignment ? 2 * strictest : 0;
            const size_t lines = detail::round_up(detail::larger(size, 1), kind.cache_line);
            if ((needs & ~kind.tags) == 0 && kind.cache_line >= least_line &&
                one.largest_free() >= lines + slack) {
                sure |= bit;
            }
            bit *= 2;
        });
        return sure;
    }

    bool suits_better(size_t one, size_t other, uint32_t prefers) const {
        const auto lead = [&](uint32_t among) {
            return __builtin_popcount(kinds_[one].tags & among) -
                   __builtin_popcount(kinds_[other].tags & among);
        };
        return lead(prefers) != 0 ? lead(prefers) > 0 : lead(~0U) < 0;
    }

    void allocate(Filled& held, size_t size) {
        const auto some_tags = uint32_t(choices_.below(8));
        const KindRequest request{some_tags & uint32_t(choices_.below(8)),
                                  uint32_t(choices_.below(8))};
        const bool plain = choices_.one_in(2);
        const size_t alignment = plain ? default_alignment : size_t{1} << choices_.below(8);
        const unsigned sure = sure_to_serve(size, alignment, request.needs, 1);
        OfKind of_kind{heap_, request};
        void* block =
            plain ? heap_.allocate(size, request) : of_kind.allocate_aligned(size, alignment);
        if (!tally(block != nullptr)) return REQUIRE(sure == 0);
        REQUIRE(test::is_aligned(block, alignment));
        hold(held, block, size, request.needs);
        for (size_t i = 0; i < count; ++i)
            REQUIRE((sure >> i & 1) == 0 || !suits_better(i, bank_of(block), request.prefers));
    }

    void reallocate(Filled& held, size_t size) {
        const MemoryKind kind = kinds_[bank_of(held.bytes)];
        const unsigned sure = sure_to_serve(size, default_alignment, kind.tags, kind.cache_line);
        void* block = heap_.reallocate(held.bytes, size);
        if (!tally(block != nullptr)) return REQUIRE(sure == 0 && size > held.size);
        const Filled kept{detail::as_bytes(block), detail::smaller(size, held.size), held.first};
        REQUIRE(kept.is_intact() && heap_.kind_of(block).cache_line >= kind.cache_line);
        hold(held, block, size, kind.tags);
    }

    /// The block is whole lines, all of which are filled: to share one would damage another.
    void hold(Filled& held, void* block, size_t size, uint32_t needs) {
        REQUIRE(bank_of(block) < count);
        const MemoryKind kind = kinds_[bank_of(block)];
        const size_t usable = heap_.size_of(block);
        REQUIRE((needs & ~kind.tags) == 0 && heap_.kind_of(block).tags == kind.tags);
        REQUIRE(test::is_aligned(block, kind.cache_line) && usable % kind.cache_line == 0);
        REQUIRE(usable >= detail::larger(size, 1));
        held = Filled::with(choices_.next(), block, usable);
    }

    Choices& choices_;
    MemoryKind kinds_[count];
    KindHeap<test::PlainHeap> heap_;
    Filled held_[slots];
};

constexpr Subject kind_models[] = {{"kinds", run_steps<Kinds>}};

}  // namespace

const Group kind_subjects{kind_models};

}  // namespace models
