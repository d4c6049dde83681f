/* One word-wise memcpy, memmove and memset for every allocator, so that the C library's own
 * (byte-wise in a size-optimised build) does not decide a comparison. */
#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) word;

static void* copy_forward(void* to, const void* from, size_t size) {
    unsigned char* out = to;
    const unsigned char* in = from;
    if (((uintptr_t)out | (uintptr_t)in) % sizeof(word) == 0) {
        for (; size >= 16; size -= 16, out += 16, in += 16) {
            const word* source = (const word*)in;
            word* target = (word*)out;
            const word a = source[0], b = source[1], c = source[2], d = source[3];
            target[0] = a, target[1] = b, target[2] = c, target[3] = d;
        }
        for (; size >= 4; size -= 4, out += 4, in += 4) *(word*)out = *(const word*)in;
    }
    while (size--) *out++ = *in++;
    return to;
}

void* memcpy(void* to, const void* from, size_t size) { return copy_forward(to, from, size); }

void* memmove(void* to, const void* from, size_t size) {
    if ((uintptr_t)to - (uintptr_t)from >= size) return copy_forward(to, from, size);
    while (size--) ((unsigned char*)to)[size] = ((const unsigned char*)from)[size];
    return to;
}

void* memset(void* to, int value, size_t size) {
    unsigned char* out = to;
    if ((uintptr_t)out % sizeof(word) == 0)
        for (; size >= 4; size -= 4, out += 4) *(word*)out = (unsigned char)value * 0x01010101u;
    while (size--) *out++ = (unsigned char)value;
    return to;
}

#ifdef __ARM_EABI__
/* Clang calls these in their place. */
#define ALIAS(name, of) void* name(void*, const void*, size_t) __attribute__((alias(#of)))
ALIAS(__aeabi_memcpy, memcpy);
ALIAS(__aeabi_memcpy4, memcpy);
ALIAS(__aeabi_memcpy8, memcpy);
ALIAS(__aeabi_memmove, memmove);
ALIAS(__aeabi_memmove4, memmove);
ALIAS(__aeabi_memmove8, memmove);

void __aeabi_memset(void* to, size_t size, int value) { memset(to, value, size); }
void __aeabi_memclr(void* to, size_t size) { memset(to, 0, size); }
void __aeabi_memset4(void*, size_t, int) __attribute__((alias("__aeabi_memset")));
void __aeabi_memset8(void*, size_t, int) __attribute__((alias("__aeabi_memset")));
void __aeabi_memclr4(void*, size_t) __attribute__((alias("__aeabi_memclr")));
void __aeabi_memclr8(void*, size_t) __attribute__((alias("__aeabi_memclr")));
#endif
