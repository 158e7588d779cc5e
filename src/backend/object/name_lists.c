/* Writes lists of names as one text and two tables. */
#include "backend/object/name_lists.h"

#include "backend/llvm/ir_record.h"
#include "support/text.h"

#include <string.h>

struct name_lists {
    struct text text;
    u32_vec starts, firsts;
};

static void begin_list(struct name_lists *lists)
{
    vec_push(&lists->firsts, (uint32_t)lists->starts.count);
}

static void add_name(struct name_lists *lists, const char *name)
{
    vec_push(&lists->starts, (uint32_t)lists->text.size);
    text_append(&lists->text, name, strlen(name) + 1);
}

/* Frees the lists. */
static ir_value finish_lists(struct ir *ir, struct name_lists *lists)
{
    ir_value names = ir_null(ir);
    begin_list(lists);
    if (lists->starts.count > 0) {
        struct ir_record record = {0};
        IR_MEMBER(ir, &record, struct fusm_names, text,
                  ir_bytes(ir, "names", lists->text.bytes, lists->text.size, 1));
        IR_MEMBER(ir, &record, struct fusm_names, starts,
                  ir_table(ir, "name_starts", ir->i32, lists->starts.items, lists->starts.count));
        IR_MEMBER(ir, &record, struct fusm_names, firsts,
                  ir_table(ir, "first_names", ir->i32, lists->firsts.items, lists->firsts.count));
        names =
            ir_global(ir, "name_lists", ir_record_finish(ir, &record, sizeof(struct fusm_names)));
    }
    text_free(&lists->text);
    vec_free(&lists->starts);
    vec_free(&lists->firsts);
    return names;
}

ir_value state_names(struct ir *ir, const struct spec *spec)
{
    struct name_lists lists = {0};
    vec_each (primary, &spec->primaries) {
        begin_list(&lists);
        if (primary->state_names && spec_names_states(spec))
            for (uint32_t state = 0; state < primary->machine.states; state++)
                add_name(&lists, primary->state_names[state]);
    }
    return finish_lists(ir, &lists);
}

ir_value lexer_names(struct ir *ir, const struct lexer *lexer)
{
    struct name_lists lists = {0};
    begin_list(&lists);
    vec_each (name, &lexer->tokens)
        add_name(&lists, *name);
    begin_list(&lists);
    vec_each (mode, &lexer->modes)
        add_name(&lists, mode->name);
    return finish_lists(ir, &lists);
}
