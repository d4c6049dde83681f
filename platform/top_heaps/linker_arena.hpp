#pragma once

#include <strata/core/contract.hpp>
#include <strata/core/fault.hpp>

namespace strata {

namespace detail::link_script {

// Weak, so that a symbol which the script lacks is 0. The C++ names cannot clash with the
// program's own declarations.
#define STRATA_DETAIL_SYMBOL(name, symbol) [[gnu::weak]] extern Byte name[] __asm__(symbol)
STRATA_DETAIL_SYMBOL(picolibc_start, "__heap_start");
STRATA_DETAIL_SYMBOL(picolibc_end, "__heap_end");
STRATA_DETAIL_SYMBOL(picolibc_stack_top, "__stack");
STRATA_DETAIL_SYMBOL(cmsis_start, "__HeapBase");
STRATA_DETAIL_SYMBOL(cmsis_end, "__HeapLimit");
STRATA_DETAIL_SYMBOL(cmsis_stack_bottom, "__StackLimit");
STRATA_DETAIL_SYMBOL(cmsis_stack_top, "__StackTop");
STRATA_DETAIL_SYMBOL(stm32_stack_top, "_estack");
STRATA_DETAIL_SYMBOL(stm32_stack_size, "_Min_Stack_Size");
STRATA_DETAIL_SYMBOL(other_start, "_heap_start");
STRATA_DETAIL_SYMBOL(other_end, "_heap_end");
STRATA_DETAIL_SYMBOL(image_end, "_end");
STRATA_DETAIL_SYMBOL(arm_image_end, "__end__");
STRATA_DETAIL_SYMBOL(plain_image_end, "end");
#undef STRATA_DETAIL_SYMBOL

// Tables, and read as volatile: 0 or a size may be out of reach of the code's own addressing.
// `end` comes last, since it may also be a variable of the program's.
inline constexpr Byte* starts[] = {picolibc_start, other_start,   cmsis_start,
                                   image_end,      arm_image_end, plain_image_end};
inline constexpr Byte* ends[] = {picolibc_end, other_end, cmsis_end, cmsis_stack_bottom};
inline constexpr Byte* stack_tops[] = {stm32_stack_top, picolibc_stack_top, cmsis_stack_top};
inline constexpr Byte* stack_size = stm32_stack_size;

inline uintptr_t read(Byte* const volatile& entry) { return address_of(entry); }

template <size_t Count>
uintptr_t first_above(uintptr_t floor, Byte* const (&table)[Count]) {
    for (const auto& entry : table) {
        if (const uintptr_t address = read(entry); address > floor) return address;
    }
    return 0;
}

/// Empty if the script does not say where the heap must stop, or if a stack lies within it.
[[gnu::noinline, gnu::cold]] inline Bytes free_ram() {
    const uintptr_t start = first_above(0, starts);
    uintptr_t end = first_above(start, ends);
    if (end == 0) end = excess(read(stack_tops[0]), read(stack_size));
    if (start == 0 || end <= start) return {};

    const auto is_inside = [=](uintptr_t top) { return top > start && top <= end; };
    for (const auto& top : stack_tops) {
        if (is_inside(read(top))) return {};
    }
    if (is_inside(address_of(__builtin_frame_address(0)))) return {};
    return {reinterpret_cast<Byte*>(start), end - start};
}

}  // namespace detail::link_script

/// A top heap over the RAM that the link script leaves free, up to 1 GiB, for a heap that takes
/// it whole. It needs no setting up. The first to ask gets the RAM; for a second arena, or with a
/// script that marks none, a request is the fault `no_free_ram`. Two words.
class LinkerArena {
public:
    static constexpr Facts facts{
        .alignment = default_alignment, .max_size = size_t{1} << 30, .bounded_time = true};

    constexpr LinkerArena() = default;
    LinkerArena(const LinkerArena&) = delete;
    LinkerArena& operator=(const LinkerArena&) = delete;

    void* allocate(size_t size) {
        if (!claim()) return nullptr;
        const size_t taken = detail::bump(rest_, size, default_alignment, 0);
        if (taken == 0) return nullptr;
        rest_ = {rest_.data() + taken, rest_.size() - taken};
        return rest_.data() - detail::larger(size, 1);
    }

    void deallocate(void*) {}

    /// The bytes not yet handed out.
    Bytes rest() const {
        if (claimed_) return rest_;
        const Bytes ram = detail::link_script::free_ram();
        return {ram.data(), detail::smaller(ram.size(), facts.max_size)};
    }

    /// Hands all of them to a heap that manages them itself.
    Bytes take_rest() {
        if (!claim()) return {};
        const Bytes taken = rest_;
        rest_ = {taken.end(), 0};
        return taken;
    }

private:
    // Nothrow, or a lock above would need the C++ runtime to unwind it.
    [[gnu::cold, gnu::nothrow, gnu::noinline]] bool claim() {
        if (rest_.data() != nullptr) return true;
        rest_ = rest();
        if (rest_.empty()) return report({FaultKind::no_free_ram, this}), false;
        return claimed_ = true;
    }

    static inline constinit bool claimed_ = false;
    Bytes rest_;
};

}  // namespace strata
