#pragma once

#include <strata/detail/trace/recording.hpp>

namespace strata::detail {

#if STRATA_TRACE_BYTES

constexpr size_t start_of_argument(const char* signature) {
    size_t at = 0;
    while (signature[at] != '=') ++at;
    return at + 2;
}

/// A type's name, cut from the compiler's name for a function: "... [with T = Frame]".
template <class T>
auto name_of_type() {
    constexpr size_t start = start_of_argument(__PRETTY_FUNCTION__);
    return ConstBytes{as_bytes(__PRETTY_FUNCTION__) + start,
                      sizeof __PRETTY_FUNCTION__ - start - sizeof "]"};
}

/// What a pool tells the trace. It counts the blocks that are out by itself, since the pools that
/// are built on a plain one keep idle blocks of their own.
class PoolTrace {
public:
    /// `describe(peak)` gives the pool's own record.
    template <class Describe>
    void note(RecordKind kind, const void* pool, Describe describe) {
        if (introduction_.is_due()) introduce(describe);
        with_trace([&](ProgramRing& ring) {
            if (kind == RecordKind::pool_get) peak_ = larger(peak_, ++out_);
            if (kind == RecordKind::pool_put) --out_;
            ring.push(TraceRecord{kind, pool, out_});
        });
    }

    template <class Describe>
    void introduce(Describe describe) {
        introduction_.make(describe(with_trace([this](ProgramRing&) { return peak_; })));
    }

    void end(const void* pool) {
        if (introduction_.was_made()) record(RecordKind::end, pool);
        with_trace([this](ProgramRing&) { *this = {}; });
    }

private:
    Introduction introduction_;
    size_t out_ = 0;
    size_t peak_ = 0;
};

#endif

}  // namespace strata::detail
