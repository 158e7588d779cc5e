/* Notes go by name, since the optimiser may delete the values. */
#include "backend/llvm/ir_notes.h"

#include <string.h>

struct ir_note *ir_notes_find(const struct ir_notes *notes, const char *name, size_t size)
{
    uint32_t number = map_find(&notes->names, name, size);
    return number == MAP_ABSENT ? NULL : &notes->items.items[number];
}

void ir_notes_free(struct ir_notes *notes)
{
    vec_each (note, &notes->items) {
        vec_free(&note->roles);
        vec_free(&note->owners);
    }
    vec_free(&notes->items);
    map_free(&notes->names);
    arena_free(&notes->arena);
}

static const char *keep(struct ir_notes *notes, const char *string)
{
    return arena_copy(&notes->arena, string, strlen(string));
}

void ir_note(struct ir *ir, ir_value global, const char *role, unsigned cell_bytes)
{
    struct ir_notes *notes = ir->notes;
    if (!notes)
        return;
    size_t size = 0;
    const char *name = LLVMGetValueName2(global, &size);
    bool added = false;
    uint32_t number = map_add(&notes->names, name, size, &added);
    if (added)
        vec_push(&notes->items, (struct ir_note){.prefix = keep(notes, ir->prefix),
                                                 .isa = LLVMIsAFunction(global) ? ir->isa : NULL});
    struct ir_note *note = &notes->items.items[number];
    note->cell_bytes = note->cell_bytes ? note->cell_bytes : cell_bytes;
    vec_each (known, &note->roles)
        if (strcmp(*known, role) == 0)
            return;
    vec_push(&note->roles, keep(notes, role));
}

static struct ir_note *note_of(const struct ir_notes *notes, ir_value global)
{
    size_t size = 0;
    const char *name = LLVMGetValueName2(global, &size);
    return ir_notes_find(notes, name, size);
}

void ir_note_rows(struct ir *ir, ir_value table, unsigned cells)
{
    struct ir_note *note = ir->notes ? note_of(ir->notes, table) : NULL;
    if (note)
        note->row_cells = cells;
}

typedef VEC(ir_value) value_vec;

static void push_constants(value_vec *stack, ir_value user)
{
    for (int i = 0; i < LLVMGetNumOperands(user); i++) {
        ir_value operand = LLVMGetOperand(user, i);
        if (LLVMIsAConstant(operand) && !LLVMIsAConstantInt(operand))
            vec_push(stack, operand);
    }
}

static void push_references(value_vec *stack, ir_value value)
{
    if (!LLVMIsAFunction(value)) {
        push_constants(stack, value);
        return;
    }
    for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(value); block;
         block = LLVMGetNextBasicBlock(block))
        for (ir_value at = LLVMGetFirstInstruction(block); at; at = LLVMGetNextInstruction(at))
            push_constants(stack, at);
}

void ir_serves(struct ir *ir, ir_value value, const uint32_t *machines, size_t count)
{
    struct ir_notes *notes = ir->notes;
    if (!notes)
        return;
    const char *prefix = keep(notes, ir->prefix);
    value_vec stack = {0};
    vec_push(&stack, value);
    notes->visits++;
    while (stack.count > 0) {
        ir_value next = vec_pop(&stack);
        if (LLVMIsAGlobalValue(next)) {
            struct ir_note *note = note_of(notes, next);
            if (!note || note->visit == notes->visits)
                continue;
            note->visit = notes->visits;
            for (size_t i = 0; i < count; i++)
                vec_push(&note->owners, (struct ir_owner){prefix, machines[i]});
        }
        push_references(&stack, next);
    }
    vec_free(&stack);
}
