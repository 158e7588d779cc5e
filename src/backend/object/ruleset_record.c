/* Equal tables are emitted once, so the record and each instruction set's code share theirs. */
#include "backend/object/ruleset_record.h"

#include "backend/kernels/ruleset_code.h"
#include "backend/llvm/ir_record.h"

#include <string.h>

static ir_value words_table(struct ir *ir, const char *name, const u32_vec *words)
{
    return ir_table(ir, name, ir->i32, words->items, words->count);
}

static struct ruleset_tables shared_tables(struct ir *ir, const struct ruleset_plan *plan)
{
    struct ruleset_tables tables;
    tables.gaps = words_table(ir, "gaps", &plan->gaps.gaps);
    tables.stop_first = words_table(ir, "stop_first", &plan->gaps.stop_first);
    tables.stop_gaps = words_table(ir, "stop_gaps", &plan->gaps.stop_gaps);
    tables.first_action = words_table(ir, "first_action", &plan->first_action);
    tables.actions = words_table(ir, "actions", &plan->actions.words);
    return tables;
}

static ir_value sets_table(struct ir *ir, const struct ruleset *ruleset)
{
    u32_vec words = {0};
    for (uint32_t set = 0; set < map_count(&ruleset->sets); set++)
        for (unsigned i = 0; i < 256 / 32; i++)
            vec_push(&words, (uint32_t)(ruleset_bytes(ruleset, set)->words[i / 2] >> i % 2 * 32));
    ir_value table = words_table(ir, "sets", &words);
    vec_free(&words);
    return table;
}

ir_value ruleset_scan_code(struct ir *ir, const struct ruleset_plan *plan)
{
    struct ruleset_code c = {.ir = ir, .plan = plan, .tables = shared_tables(ir, plan)};
    c.sets = sets_table(ir, plan->ruleset);
    c.expire = plan->sizes.gap_count > 0 ? ruleset_expire(&c) : NULL;
    c.act = ruleset_act(&c);
    c.park = plan->automaton.lingering_words > 0 ? ruleset_park(&c) : NULL;
    c.survives =
        plan->needs.sets.count > 0 && ir->isa->lookup_bytes > 0 ? ruleset_survives(&c) : NULL;
    c.run = plan->sizes.word_count > 0 ? ruleset_run(&c) : NULL;
    c.visit = ruleset_visit(&c);
    return ruleset_search(&c);
}

#define POINTER(member, value) IR_MEMBER(ir, &record, struct fusm_ruleset, member, value)
#define WORD(member) IR_WORD(ir, &record, struct fusm_ruleset, member, plan->sizes.member)

ir_value ruleset_record(struct ir *ir, const struct ruleset_plan *plan, ir_value scan)
{
    struct ruleset_tables tables = shared_tables(ir, plan);
    struct ir_record record = {0};
    POINTER(scan, scan);
    POINTER(gaps, tables.gaps);
    POINTER(first_waiting, words_table(ir, "first_waiting", &plan->gaps.first_waiting));
    POINTER(stop_first, tables.stop_first);
    POINTER(stop_gaps, tables.stop_gaps);
    POINTER(chains, words_table(ir, "chains", &plan->keeping.chains));
    POINTER(first_chain, words_table(ir, "first_chain", &plan->keeping.first_chain));
    POINTER(links, words_table(ir, "links", &plan->keeping.links));
    POINTER(stored, words_table(ir, "stored", &plan->keeping.stored));
    POINTER(keeping, words_table(ir, "keeping", &plan->keeping.by_bit));
    POINTER(first_action, tables.first_action);
    POINTER(actions, tables.actions);
    WORD(history);
    WORD(margin);
    WORD(live_at);
    WORD(waits_at);
    WORD(chains_at);
    WORD(stored_at);
    WORD(state_words);
    WORD(gap_count);
    WORD(stop_count);
    WORD(stored_count);
    WORD(slot_count);
    WORD(word_count);
    WORD(resident);
    WORD(mixed);
    return ir_global(ir, "ruleset", ir_record_finish(ir, &record, sizeof(struct fusm_ruleset)));
}

/* The names lie end to end, since a pointer to each would need a relocation. */
static void add_names(struct ir *ir, struct ir_record *record, const struct spec *spec)
{
    struct text names = {0};
    u32_vec starts = {0};
    vec_each (primary, &spec->primaries) {
        vec_push(&starts, (uint32_t)names.size);
        text_append(&names, primary->name, strlen(primary->name) + 1);
    }
    IR_MEMBER(ir, record, struct fusm_compact, names,
              ir_bytes(ir, "names", names.bytes, names.size, 1));
    IR_MEMBER(ir, record, struct fusm_compact, name_starts,
              words_table(ir, "name_starts", &starts));
    text_free(&names);
    vec_free(&starts);
}

ir_value compact_record(struct ir *ir, const struct spec *spec, const struct fusion *fusion,
                        struct compact_parts parts)
{
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_compact, calls, parts.calls);
    IR_MEMBER(ir, &record, struct fusm_compact, plain, parts.plain);
    IR_MEMBER(ir, &record, struct fusm_compact, plain_numbers,
              spec->lexer ? ir_null(ir)
                          : ir_table(ir, "plain_numbers", ir->i32, spec->plain_numbers,
                                     spec->plain->primaries.count));
    IR_MEMBER(ir, &record, struct fusm_compact, ruleset, parts.ruleset);
    IR_MEMBER(ir, &record, struct fusm_compact, lexer, parts.lexer);
    add_names(ir, &record, spec);
    IR_WORD(ir, &record, struct fusm_compact, first_word, fusion_plain_machines(fusion));
    IR_WORD(ir, &record, struct fusm_compact, words, fusion->ruleset_words);
    IR_WORD(ir, &record, struct fusm_compact, copied, fusion->copy_ruleset);
    return ir_global(ir, "compact", ir_record_finish(ir, &record, sizeof(struct fusm_compact)));
}
