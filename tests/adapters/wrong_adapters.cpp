#include <strata/adapters/unique_ptr.hpp>

struct Bare {
    static constexpr strata::Facts facts{.alignment = 8};
    void* allocate(size_t);
    void deallocate(void*);
};
Bare heap;

#ifdef CASE_OVER_ALIGNED
// error: this heap cannot align its blocks as this type needs
struct alignas(64) Line {};
auto line = strata::try_make_unique<Line>(heap);
#endif

#ifdef CASE_ARRAY_WITH_DESTRUCTORS
// error: an array keeps no count
struct File {
    ~File();
};
auto files = strata::try_make_unique<File[]>(heap, 3);
#endif
