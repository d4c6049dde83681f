// A program with no C library. It exits with SUCCESS if what it is given instead works.

#if __has_include(<string.h>) || __STDC_HOSTED__
#error "a freestanding image must not see the C library"
#endif

namespace {

// Volatile, so that the compiler has to call the functions.
volatile unsigned three = 3;
volatile unsigned constructed = three + 1;

}  // namespace

int main() {
    char text[8] = {};
    __builtin_memset(text, '-', three + 3);
    __builtin_memcpy(text, "abc", three);
    __builtin_memmove(text + 1, text, three);  // aabc--
    __builtin_memmove(text + 2, text + 3, three);

    const bool works = constructed == 4 && __builtin_memcmp(text, "aac---", three + 4) == 0 &&
                       __builtin_memcmp(text, "aad", three) < 0 &&
                       __builtin_memcmp(text, "aab", three) > 0;
    return works ? SUCCESS : 1;
}
