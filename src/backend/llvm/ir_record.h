/* Constants that the runtime reads as C structs. Each value names its member, so a struct that
 * changes without its writer fails an assertion instead of being misread. */
#ifndef FUSM_BACKEND_LLVM_IR_RECORD_H
#define FUSM_BACKEND_LLVM_IR_RECORD_H

#include "backend/llvm/ir.h"

#include <stddef.h>

enum {
    IR_RECORD_MEMBERS = 32
};

/* A zeroed one is empty. Members are pointers and 32-bit words, and come in their order. */
struct ir_record {
    ir_value values[IR_RECORD_MEMBERS];
    size_t count;
    size_t size; /* so far, in this machine's layout */
};

void ir_record_add(struct ir *ir, struct ir_record *record, size_t offset, size_t size,
                   ir_value value);
/* `size` is that of the struct, which must be full but for its padding. */
ir_value ir_record_finish(struct ir *ir, struct ir_record *record, size_t size);

/* NOLINTBEGIN(bugprone-macro-parentheses): types and members take no parentheses */
#define IR_MEMBER(ir, record, type, member, value)                                                 \
    ir_record_add((ir), (record), offsetof(type, member), sizeof(((type *)0)->member), (value))
/* NOLINTEND(bugprone-macro-parentheses) */
#define IR_WORD(ir, record, type, member, number)                                                  \
    IR_MEMBER(ir, record, type, member, ir_int((ir)->i32, (number)))

#endif
