/* A thin layer over LLVM's builder, so that a kernel reads like its algorithm. Integers are
 * unsigned. Variables are stack slots, which the optimiser turns into registers. Functions are
 * written one at a time, callees first. */
#ifndef FUSM_BACKEND_LLVM_IR_H
#define FUSM_BACKEND_LLVM_IR_H

#include "backend/analysis/isa.h"
#include "support/arena.h"
#include "support/map.h"

#include <llvm-c/Core.h>

typedef LLVMValueRef ir_value;
typedef LLVMTypeRef ir_type;

struct ir_scope {
    LLVMBasicBlockRef again; /* a loop's test; null in an `if` */
    LLVMBasicBlockRef after;
    ir_value counter, step; /* of an ir_for */
    bool entered;
};

struct ir {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    ir_type i1, i8, i16, i32, i64, size, ptr; /* `size` is the target's size_t */
    bool big_endian;
    const char *prefix;    /* of every name in the module: the matcher's symbol */
    const struct isa *isa; /* what new functions are compiled for */
    ir_value function;     /* the one being written */
    VEC(struct ir_scope) scopes;
    struct map table_bytes; /* numbers `tables`, so that equal ones are shared */
    VEC(ir_value) tables;
    struct arena arena;     /* lives as long as the builder */
    struct ir_notes *notes; /* null, unless the caller wants them for a listing */
};

/* The module stays the caller's, and must have its data layout set. */
void ir_init(struct ir *ir, LLVMModuleRef module, const char *prefix, const struct isa *isa);
void ir_free(struct ir *ir);

/* ---- Constants ---- */

ir_value ir_int(ir_type type, uint64_t value); /* of a vector type: in every element */
ir_value ir_size(struct ir *ir, uint64_t value);
ir_value ir_null(struct ir *ir);
/* Each of these returns the address of a constant that is private to the module. */
ir_value ir_bytes(struct ir *ir, const char *name, const void *bytes, size_t size, unsigned align);
ir_value ir_string(struct ir *ir, const char *string);
/* `count` integers, each narrowed to `cell`, in the target's byte order. */
ir_value ir_table(struct ir *ir, const char *name, ir_type cell, const uint32_t *values,
                  size_t count);
ir_value ir_table64(struct ir *ir, const char *name, ir_type cell, const uint64_t *values,
                    size_t count);
ir_value ir_global(struct ir *ir, const char *name, ir_value constant);
/* Constant aggregates, laid out as in C. An array has at least one item. */
ir_value ir_struct(struct ir *ir, ir_value *fields, size_t count);
ir_value ir_array(ir_value *items, size_t count);
/* The narrowest of i8, i16 and i32 that holds 0 to `largest`. */
ir_type ir_cell_for(struct ir *ir, uint64_t largest);

/* ---- Functions ---- */

struct ir_parameter {
    ir_type type;
    const char *name;
};

/* Starts a module-private function. Every path through it must end in ir_return. */
ir_value ir_function(struct ir *ir, const char *name, ir_type result,
                     const struct ir_parameter *parameters, size_t count);
ir_value ir_argument(struct ir *ir, unsigned position);
void ir_return(struct ir *ir, ir_value value);
void ir_return_if(struct ir *ir, ir_value condition, ir_value value);
/* Calls a function or a function pointer. */
ir_value ir_call(struct ir *ir, ir_type result, ir_value callee, ir_value *arguments, size_t count);
/* `overload` is the type that picks among the intrinsic's forms, or null if it has one form. */
ir_value ir_intrinsic(struct ir *ir, const char *name, ir_type overload, ir_value *arguments,
                      size_t count);
/* For the last two arguments of the calls above. */
#define IR_LIST(...) (ir_value[]){__VA_ARGS__}, COUNT_OF(((ir_value[]){__VA_ARGS__}))

/* ---- Control. Each macro takes a C block, which runs once to write the body. ---- */

#define ir_if(ir, name, condition) for (ir_open_if((ir), (name), (condition)); ir_inside(ir);)
#define ir_while(ir, name, condition)                                                              \
    for (ir_open_loop((ir), (name)), ir_break_if((ir), ir_not((ir), (condition))); ir_inside(ir);)
/* Declares `index`, which runs from `from` while below `to`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name takes no parentheses */
#define ir_for(ir, index, from, to, step)                                                          \
    for (ir_value index = ir_open_for((ir), #index, (from), (to), (step)); ir_inside(ir);)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Leaves the innermost loop. */
void ir_break_if(struct ir *ir, ir_value condition);
ir_value ir_true(struct ir *ir);
/* The condition, marked as seldom true. */
ir_value ir_unlikely(struct ir *ir, ir_value condition);

/* For the macros only. */
void ir_open_if(struct ir *ir, const char *name, ir_value condition);
void ir_open_loop(struct ir *ir, const char *name);
ir_value ir_open_for(struct ir *ir, const char *name, ir_value from, ir_value to, uint64_t step);
bool ir_inside(struct ir *ir);

/* ---- Memory ---- */

ir_value ir_variable(struct ir *ir, const char *name, ir_value initial);
ir_value ir_get(struct ir *ir, ir_value variable);
void ir_set(struct ir *ir, ir_value variable, ir_value value);
/* Adds to a variable. */
void ir_advance(struct ir *ir, ir_value variable, ir_value amount);
/* An uninitialised array on the stack. */
ir_value ir_buffer(struct ir *ir, const char *name, ir_type cell, size_t count);
/* The address of base[index], where base points to `cell`s and the index has any width. */
ir_value ir_at(struct ir *ir, ir_type cell, ir_value base, ir_value index);
ir_value ir_load(struct ir *ir, const char *name, ir_type cell, ir_value base, ir_value index);
void ir_store(struct ir *ir, ir_value base, ir_value index, ir_value value);
/* These two assume no alignment. */
ir_value ir_read(struct ir *ir, const char *name, ir_type type, ir_value address);
void ir_write(struct ir *ir, ir_value address, ir_value value);
/* A field of the struct at `address`. */
ir_value ir_field(struct ir *ir, const char *name, ir_type record, ir_value address,
                  unsigned field);

/* ---- Arithmetic, on integers or vectors of them. A form ending in `k` takes a constant. ---- */

ir_value ir_named(ir_value value, const char *name);
ir_value ir_cast(struct ir *ir, ir_value value, ir_type type); /* widens with zeros, or narrows */
ir_value ir_select(struct ir *ir, ir_value condition, ir_value yes, ir_value no);
ir_value ir_not(struct ir *ir, ir_value value);
ir_value ir_min(struct ir *ir, ir_value a, ir_value b);
/* a - b, or 0 if b is larger. */
ir_value ir_excess(struct ir *ir, ir_value a, ir_value b);
/* Clears the lowest set bit of a non-zero variable, and gives its position as a size. */
ir_value ir_pop_bit(struct ir *ir, ir_value variable);

#define IR_OPERATION(name, build, code)                                                            \
    static inline ir_value ir_##name(struct ir *ir, ir_value a, ir_value b)                        \
    {                                                                                              \
        return build(ir->builder, code, a, b, #name);                                              \
    }                                                                                              \
    static inline ir_value ir_##name##k(struct ir *ir, ir_value a, uint64_t b)                     \
    {                                                                                              \
        return ir_##name(ir, a, ir_int(LLVMTypeOf(a), b));                                         \
    }
IR_OPERATION(add, LLVMBuildBinOp, LLVMAdd)
IR_OPERATION(sub, LLVMBuildBinOp, LLVMSub)
IR_OPERATION(mul, LLVMBuildBinOp, LLVMMul)
IR_OPERATION(div, LLVMBuildBinOp, LLVMUDiv)
IR_OPERATION(and, LLVMBuildBinOp, LLVMAnd)
IR_OPERATION(or, LLVMBuildBinOp, LLVMOr)
IR_OPERATION(xor, LLVMBuildBinOp, LLVMXor)
IR_OPERATION(shl, LLVMBuildBinOp, LLVMShl)
IR_OPERATION(shr, LLVMBuildBinOp, LLVMLShr)
IR_OPERATION(eq, LLVMBuildICmp, LLVMIntEQ)
IR_OPERATION(ne, LLVMBuildICmp, LLVMIntNE)
IR_OPERATION(lt, LLVMBuildICmp, LLVMIntULT)
IR_OPERATION(ge, LLVMBuildICmp, LLVMIntUGE)
#undef IR_OPERATION

#endif
