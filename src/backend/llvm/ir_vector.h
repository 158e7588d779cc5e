/* The builder's vector operations. Only the table lookups differ between instruction sets. */
#ifndef FUSM_BACKEND_LLVM_IR_VECTOR_H
#define FUSM_BACKEND_LLVM_IR_VECTOR_H

#include "backend/llvm/ir.h"

/* A full register of bytes. */
ir_type ir_byte_vector(struct ir *ir);
/* `count` elements that go round and round those of `vector`. */
ir_value ir_repeat(struct ir *ir, ir_value vector, unsigned count);
/* `count` copies of a scalar. */
ir_value ir_splat(struct ir *ir, ir_value scalar, unsigned count);
/* The bytes 0, 1, 2, ... */
ir_value ir_ramp(struct ir *ir, unsigned count);
/* The vector that lies `back` bytes, at most 16, before `here`, given the one 16 bytes before it.
 */
ir_value ir_slide(struct ir *ir, ir_value before, ir_value here, unsigned back);
/* A vector of conditions as an i64, the first in the lowest bit. Little-endian targets only. */
ir_value ir_mask(struct ir *ir, ir_value conditions);
/* The sum of the elements. */
ir_value ir_sum(struct ir *ir, ir_value vector);

/* table[index] for each byte of `indexes`, both of 16 bytes or, with AVX-512, both of 64. */
ir_value ir_permute(struct ir *ir, ir_value table, ir_value indexes);

/* A table of isa->lookup_bytes bytes, held in registers. */
struct ir_lookup {
    ir_value parts[2];
};

struct ir_lookup ir_lookup_load(struct ir *ir, ir_value address);
/* table[index] for a full register of indexes. Those of a 16-byte table must be in range; a
 * 128-byte table ignores their top bit. */
ir_value ir_lookup(struct ir *ir, struct ir_lookup table, ir_value indexes);

#endif
