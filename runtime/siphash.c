/* Aumasson and Bernstein, "SipHash: a fast short-input PRF" (2012). */
#include "fusm_monitor.h"

static inline uint64_t rotate(uint64_t word, unsigned bits)
{
    return word << bits | word >> (64 - bits);
}

static inline void mix(uint64_t *v, unsigned rounds)
{
    while (rounds-- > 0) {
        v[0] += v[1];
        v[2] += v[3];
        v[1] = rotate(v[1], 13) ^ v[0];
        v[3] = rotate(v[3], 16) ^ v[2];
        v[0] = rotate(v[0], 32) + v[3];
        v[2] += v[1];
        v[1] = rotate(v[1], 17) ^ v[2];
        v[3] = rotate(v[3], 21) ^ v[0];
        v[2] = rotate(v[2], 32);
    }
}

static inline void absorb(uint64_t *v, const uint8_t *bytes, size_t count, uint64_t word)
{
    uint64_t low = 0;
    while (count-- > 0)
        low = low << 8 | bytes[count];
    v[3] ^= word | low;
    mix(v, 2);
    v[0] ^= word | low;
}

uint64_t fusm_siphash(const void *bytes, size_t size)
{
    const uint64_t k0 = UINT64_C(0x0706050403020100), k1 = UINT64_C(0x0f0e0d0c0b0a0908);
    uint64_t v[4];
    v[0] = k0 ^ UINT64_C(0x736f6d6570736575);
    v[1] = k1 ^ UINT64_C(0x646f72616e646f6d);
    v[2] = k0 ^ UINT64_C(0x6c7967656e657261);
    v[3] = k1 ^ UINT64_C(0x7465646279746573);
    const uint8_t *at = bytes;
    for (size_t left = size; left >= 8; left -= 8, at += 8)
        absorb(v, at, 8, 0);
    absorb(v, at, size % 8, (uint64_t)size << 56);
    v[2] ^= 0xff;
    mix(v, 4);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}
