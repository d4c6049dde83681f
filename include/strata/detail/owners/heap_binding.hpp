#pragma once

#include <strata/detail/owners/erased_heap.hpp>
#include <strata/detail/owners/requests.hpp>

namespace strata::detail {

/// The common calls of owners on a heap of type `H`, accounts included. Only a root's heap has
/// quick paths, since only there is the accounts' lock known. The rest go to `Requester`.
template <class H, bool AtRoot>
class Bound {
    static_assert(!AtRoot || !H::facts.thread_safe || SharesLock<H>,
                  "a root owner's accounts need its heap's lock: put a LockedHeap outermost");

    using Erased = ErasedHeap<H>;

    static constexpr size_t alignment = Erased::alignment;
    static constexpr bool has_quick_path = AtRoot && Erased::cost_is_exact;
    static constexpr bool defers = requires(H & heap, void* block) {
        heap.defer(block, block, nullptr);
    };
    // Any modest bound spares the quick paths their checks for overflow.
    static constexpr size_t quick_size = 32768;

    [[gnu::always_inline]] static size_t cost_of(const Request& request) {
        return Erased::Aligner::least_footprint(request);
    }

    /// False if it changed nothing, and the request must take a slower path.
    template <bool PastPeak>
    [[gnu::always_inline]] static bool charge(Owner& owner, size_t cost) {
        return has_quick_path && cost <= Account::max_charge && Erased::usable_here() &&
               Erased::locked(owner.heap(), [&] {
                   return PastPeak ? owner.charge_plainly(cost) : owner.charge_quickly(cost);
               });
    }
    static void note_peak(Owner& owner) {
        Erased::locked(owner.heap(), [&] { owner.note_peak(); });
    }

    [[gnu::always_inline]] static void credit(Owner& owner, size_t cost) {
        if constexpr (AtRoot) {
            Erased::locked(owner.heap(), [&] { owner.credit(cost); });
        } else {
            const Owner::TreeGuard guard{owner};
            owner.credit(cost);
        }
    }

    [[gnu::always_inline]] static bool may_enter(Owner& owner, const void* object) {
        if (AtRoot && Erased::usable_here()) [[likely]]
            return true;
        return owner.enter(object);
    }

    [[gnu::always_inline]] static void* take_past_peak(Owner& owner, const Request& request) {
        if (!charge<true>(owner, cost_of(request)))
            return Requester::of(owner).take_slowly(Request{request});
        void* block = Erased::allocate_block(owner.heap(), request);
        if (block == nullptr) return Requester::of(owner).take_again(Request{request});
        note_peak(owner);
        record_allocation(owner, block, request);
        return block;
    }

    static void* take(Owner& owner, size_t size, size_t wanted, size_t offset) {
        if (!is_power_of_two(wanted) || offset % word != 0)
            return Requester::of(owner).take_slowly({size, wanted, offset});
        return take_past_peak(owner, {size, larger(wanted, word), offset});
    }

    // A plain block has calls of its own, in which its alignment and offset are constants.

    static constexpr Request plain(size_t with_word) { return {with_word, alignment, word}; }

    [[gnu::flatten, gnu::noinline]] static void* allocate(size_t size, Owner& owner) {
        if constexpr (H::facts.core_safe) Owner::see_joining();
        const size_t whole = size + word;
        if (size > quick_size || !charge<false>(owner, cost_of(plain(whole)))) [[unlikely]]
            return allocate_past_peak(whole, owner);
        void* block = Erased::allocate_block(owner.heap(), plain(whole));
        if (block == nullptr) [[unlikely]]
            return allocate_again(whole, owner);
        if constexpr (recording) record_allocation(owner, block, plain(whole));
        return with_word(owner, block);
    }
    /// `whole` may have wrapped around.
    [[gnu::flatten, gnu::noinline]] static void* allocate_past_peak(size_t whole, Owner& owner) {
        return with_word(owner, take_past_peak(owner, plain(whole < word ? unlimited : whole)));
    }
    [[gnu::noinline]] static void* allocate_again(size_t whole, Owner& owner) {
        return with_word(owner, Requester::of(owner).take_again(plain(whole)));
    }

    static void* with_word(Owner& owner, void* block) {
        return block != nullptr ? attach(&owner, as_bytes(block) + word) : nullptr;
    }
    [[gnu::always_inline]] static void* block_of(const void* object) {
        void* block = reinterpret_cast<void*>(address_of(object) - word);
        if (block == nullptr) __builtin_unreachable();
        return block;
    }

    [[gnu::noinline]] static void release(void* object, Record* record) {
        Owner& owner = *static_cast<Owner*>(record);
        if constexpr (defers) {
            if (InterruptLock::in_interrupt()) {
                record_free(owner, block_of(object));
                return Erased::typed(owner.heap())
                    .defer(Erased::Aligner::origin(block_of(object)), &owner, credit_deferred);
            }
        }
        if (!may_enter(owner, object)) return;
        if constexpr (recording) record_free(owner, block_of(object));
        void* heap = owner.heap();
        const size_t cost = STRATA_ACCOUNTING ? Erased::footprint_of(heap, block_of(object)) : 0;
        // Where others can look, the bytes are back in the heap before they can claim them.
        constexpr bool alone = AtRoot && !SharesLock<H>;
        if constexpr (alone) credit(owner, cost);
        Erased::free_block(heap, block_of(object));
        if constexpr (!alone) credit(owner, cost);
    }

    /// The heap's lock is held, which is the accounts' too if the root has the same heap. The heap
    /// calls one such function for all its owners, so `AtRoot` says nothing here.
    static void credit_deferred(void* account, size_t cost) {
        Owner& owner = *static_cast<Owner*>(account);
        if (owner.root().heap() == owner.heap()) return owner.credit(cost);
        const Owner::TreeGuard guard{owner};
        owner.credit(cost);
    }
    static void catch_up([[maybe_unused]] void* heap) {
        if constexpr (defers) {
            if (!InterruptLock::in_interrupt()) Erased::typed(heap).trim();
        }
    }

    /// An owner as a heap of known type, for the one fallback of reallocation.
    struct View {
        static constexpr Facts facts{.shrinks_in_place = Erased::cost_is_exact && AlwaysShrinks<H>,
                                     .checks_blocks = ChecksBlocks<H>};

        Owner& owner;

        void* allocate(size_t size) { return Bound::allocate(size, owner); }
        void deallocate(void* object) { release(object, &owner); }
        size_t size_of(const void* object) const {
            return Erased::size_of(owner.heap(), block_of(object)) - word;
        }
        size_t footprint_of(const void* object) const {
            return Erased::footprint_of(owner.heap(), block_of(object));
        }

        bool resize(void* object, size_t size) {
            void* block = block_of(object);
            if (!has_quick_path || size > quick_size) return resize_slowly(block, size);
            const size_t before = footprint_of(object);
            const size_t after = cost_of({size + word, alignment, padding(block, alignment)});
            const size_t growth = excess(after, before);
            if (growth != 0 && !charge<true>(owner, growth)) return resize_slowly(block, size);
            const bool resized = Erased::resize_block(owner.heap(), block, size + word);
            if (resized && growth != 0) {
                note_peak(owner);
            } else if (const size_t unused = resized ? before - after : growth) {
                credit(owner, unused);
            }
            record_resize(owner, block, size + word);
            return resized;
        }
        bool resize_slowly(void* block, size_t size) {
            return Requester::of(owner).resize_block(block, add_sizes(size, word));
        }
    };

    [[gnu::flatten]] static void* reallocate(Owner& owner, void* object, size_t size) {
        if (!may_enter(owner, object)) return nullptr;
        View view{owner};
        return resize_or_move(view, object, size);
    }

    // Over a heap that keeps labels, these three stand before the calls that allocate.

    [[gnu::noinline]] static void* allocate_labelled(size_t size, Owner& owner) {
        return labelled(owner, allocate(size, owner), word, __builtin_return_address(0));
    }
    [[gnu::noinline]] static void* reallocate_labelled(Owner& owner, void* object, size_t size) {
        return labelled(owner, reallocate(owner, object, size), word, __builtin_return_address(0));
    }
    [[gnu::noinline]] static void* take_labelled(Owner& owner, size_t size, size_t wanted,
                                                 size_t offset) {
        return labelled(owner, take(owner, size, wanted, offset), 0, __builtin_return_address(0));
    }
    static void* labelled(Owner& owner, void* given, size_t lead, const void* site) {
        if (given != nullptr)
            Erased::label(owner.heap(), as_bytes(given) - lead, {owner.name(), site});
        return given;
    }

    static constexpr HeapBinding common{.allocate = allocate,
                                        .reallocate = reallocate,
                                        .take = take,
                                        .release = release,
                                        .allocate_block = Erased::allocate_block,
                                        .free_block = Erased::free_block,
                                        .resize_block = Erased::resize_block,
                                        .size_of = Erased::size_of,
                                        .footprint_of = Erased::footprint_of,
                                        .footprint_for = Erased::Aligner::least_footprint,
                                        .capacity = Erased::capacity,
                                        .catch_up = defers ? catch_up : nullptr,
                                        .usable_here = Erased::usable_here,
                                        .lock = Erased::lock,
                                        .unlock = Erased::unlock,
                                        .alignment = alignment,
                                        .interrupt_safe = H::facts.interrupt_safe,
                                        .takes_labels = TakesLabels<H>};

public:
    static constexpr Conditional<TakesLabels<H>, LabellingBinding, HeapBinding> binding = [] {
        if constexpr (TakesLabels<H>) {
            LabellingBinding labelling{common, Erased::label};
            labelling.allocate = allocate_labelled;
            labelling.reallocate = reallocate_labelled;
            labelling.take = take_labelled;
            return labelling;
        } else {
            return common;
        }
    }();
};

}  // namespace strata::detail
