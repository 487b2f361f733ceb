// Numbers as binary files hold them.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef enum { ORDER_LITTLE, ORDER_BIG } ByteOrder;

#define ORDER_NATIVE (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? ORDER_BIG : ORDER_LITTLE)

typedef struct {
    char kind; // 'f', 'i' or 'u', as NumPy has them
    int bytes; // 1, 2, 4 or 8
    ByteOrder order;
} NumberType;

static inline uint32_t load_u32(const uint8_t *at, ByteOrder order) {
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return order == ORDER_NATIVE ? word : __builtin_bswap32(word);
}

static inline uint64_t load_u64(const uint8_t *at, ByteOrder order) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return order == ORDER_NATIVE ? word : __builtin_bswap64(word);
}

static inline uint32_t load_u16(const uint8_t *at, ByteOrder order) {
    return order == ORDER_BIG ? (uint32_t)at[0] << 8 | at[1] : (uint32_t)at[1] << 8 | at[0];
}

static inline int32_t load_i32(const uint8_t *at, ByteOrder order) {
    return (int32_t)load_u32(at, order);
}

static inline float load_f32(const uint8_t *at, ByteOrder order) {
    return (union {
               uint32_t word;
               float number;
           }){load_u32(at, order)}
        .number;
}

static inline double load_f64(const uint8_t *at, ByteOrder order) {
    return (union {
               uint64_t word;
               double number;
           }){load_u64(at, order)}
        .number;
}

static inline double load_f16(const uint8_t *at, ByteOrder order) {
    uint32_t word = load_u16(at, order), exponent = word >> 10 & 31, fraction = word & 1023;
    double size = exponent ? ldexp(1024 + fraction, (int)exponent - 25) : ldexp(fraction, -24);
    if (exponent == 31)
        size = fraction ? NAN : INFINITY;
    return word >> 15 ? -size : size;
}

// The item at `index` of an array.
static inline double load_number(const uint8_t *array, size_t index, NumberType type) {
    const uint8_t *at = array + index * (size_t)type.bytes;
    bool real = type.kind == 'f', has_sign = type.kind == 'i';
    if (type.bytes == 4)
        return real ? load_f32(at, type.order)
                    : (has_sign ? (double)load_i32(at, type.order) : (double)load_u32(at, type.order));
    if (type.bytes == 8)
        return real ? load_f64(at, type.order)
                    : (has_sign ? (double)(int64_t)load_u64(at, type.order) : (double)load_u64(at, type.order));
    if (type.bytes == 2)
        return real ? load_f16(at, type.order)
                    : (has_sign ? (double)(int16_t)load_u16(at, type.order) : (double)load_u16(at, type.order));
    return has_sign ? (double)(int8_t)*at : (double)*at;
}
