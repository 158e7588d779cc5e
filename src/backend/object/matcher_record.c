/* Writes the structs of runtime/fusm_object.h, field for field. */
#include "backend/object/matcher_record.h"

#include "backend/captures/capture_code.h"
#include "backend/lexer/token_code.h"
#include "backend/llvm/dispatch.h"
#include "backend/llvm/ir_record.h"
#include "backend/object/feed_code.h"
#include "backend/object/monitor_table.h"
#include "backend/object/name_lists.h"
#include "backend/object/ruleset_record.h"
#include "backend/spans/span_code.h"
#include "support/hash.h"

#include <fusm_linear.h>
#include <fusm_monitor.h>
#include <parity.h>
#include <string.h>

enum {
    INDEX_ALIGNMENT = 64
};

struct emitter {
    struct ir *ir;
    const struct target *target;
    bool nameless;
    struct dispatch dispatch;
};

/* Whether it has words beside its DFSMs, which are then a matcher within it. */
static bool is_compact(const struct matcher_plan *plan)
{
    return plan->rules || plan->tokens;
}

static ir_value final_bitmap(struct ir *ir, const struct dfsm *machine)
{
    size_t size = machine->states / 8 + 1;
    uint8_t *bits = ARENA_NEW(&ir->arena, uint8_t, size);
    bool any = false;
    for (uint32_t state = 0; state < machine->states; state++) {
        bits[state / 8] |= (uint8_t)(machine->final[state] << (state % 8));
        any |= machine->final[state];
    }
    return any ? ir_bytes(ir, "final", bits, size, 1) : ir_null(ir);
}

static ir_value machine_record(struct ir *ir, const char *name, ir_value final, uint32_t states,
                               size_t worker)
{
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_machine, name, ir_string(ir, name));
    IR_MEMBER(ir, &record, struct fusm_machine, final, final);
    IR_WORD(ir, &record, struct fusm_machine, states, states);
    IR_WORD(ir, &record, struct fusm_machine, worker, worker);
    return ir_record_finish(ir, &record, sizeof(struct fusm_machine));
}

static ir_value machine_table(struct ir *ir, const struct spec *spec, const struct fusion *fusion)
{
    size_t count = 0;
    ir_value *records = ARENA_NEW(&ir->arena, ir_value, fusion_plain_machines(fusion));
    vec_each (primary, &spec->primaries) {
        records[count] = machine_record(ir, primary->name, final_bitmap(ir, &primary->machine),
                                        primary->machine.states, count);
        count++;
    }
    vec_each (backup, &fusion->backups)
        records[count++] =
            machine_record(ir, backup->name, ir_null(ir), backup->machine->states, backup->worker);
    for (; count < fusion_plain_machines(fusion); count++)
        records[count] = machine_record(ir, "", ir_null(ir), PARITY_PRIME, count);
    return ir_global(ir, "machines", ir_array(records, count));
}

static ir_value recovery_index(struct ir *ir, const struct fusion *fusion)
{
    struct text bytes = {0};
    fusion_write_index(fusion, ir->big_endian, &bytes);
    ir_value index = ir_bytes(ir, "index", bytes.bytes, bytes.size, INDEX_ALIGNMENT);
    text_free(&bytes);
    return index;
}

static ir_value abi_symbol(struct ir *ir, const char *name)
{
    ir_value symbol = LLVMGetNamedGlobal(ir->module, name);
    if (!symbol)
        symbol = LLVMAddGlobal(ir->module, ir->i8, name);
    LLVMSetGlobalConstant(symbol, true);
    return symbol;
}

static ir_value monitor_table(struct ir *ir, const struct matcher_plan *plan)
{
    if (!schema_is_timed(plan->spec->schema))
        return ir_null(ir);
    struct text bytes = {0};
    monitor_table_write(plan->spec, plan->fusion, ir->big_endian, &bytes);
    ir_value table = ir_bytes(ir, "monitor_table", bytes.bytes, bytes.size, sizeof(uint64_t));
    text_free(&bytes);
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_monitors, calls, abi_symbol(ir, FUSM_MONITOR_CALLS_NAME));
    IR_MEMBER(ir, &record, struct fusm_monitors, table, table);
    return ir_global(ir, "monitors", ir_record_finish(ir, &record, sizeof(struct fusm_monitors)));
}

static ir_value linear_table(struct ir *ir, const struct fusion *fusion)
{
    struct text bytes = {0};
    fusion_write_code(fusion, ir->big_endian, &bytes);
    ir_value table = ir_bytes(ir, "linear_table", bytes.bytes, bytes.size, INDEX_ALIGNMENT);
    text_free(&bytes);
    return table;
}

static ir_value linear_code(struct ir *ir, const struct matcher_plan *plan)
{
    bool coded = fusion_coded_group(plan->fusion);
    if (is_compact(plan) || (!coded && plan->fusion->parity_words == 0))
        return ir_null(ir);
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_linear, calls,
              abi_symbol(ir, coded ? FUSM_LINEAR_CALLS_NAME : FUSM_PARITY_CALLS_NAME));
    IR_MEMBER(ir, &record, struct fusm_linear, table,
              coded ? linear_table(ir, plan->fusion) : ir_null(ir));
    return ir_global(ir, "linear", ir_record_finish(ir, &record, sizeof(struct fusm_linear)));
}

static ir_value event_names(struct ir *ir, const struct spec *spec)
{
    if (spec->events.count == 0)
        return ir_null(ir);
    ir_value *names = ARENA_NEW(&ir->arena, ir_value, spec->events.count);
    for (size_t i = 0; i < spec->events.count; i++)
        names[i] = ir_string(ir, spec->events.items[i].name);
    return ir_global(ir, "event_names", ir_array(names, spec->events.count));
}

/* Stored states hold this value, so the way in which it is worked out must never change. */
static uint64_t fingerprint(const struct spec *spec)
{
    struct text bytes = {0};
    text_put_integer(&bytes, spec->primaries.count, 4, false);
    vec_each (primary, &spec->primaries) {
        text_append(&bytes, primary->name, strlen(primary->name) + 1);
        if (primary->machine.states > 0)
            text_put_integer(&bytes, dfsm_fingerprint(&primary->machine), 8, false);
    }
    if (spec->ruleset)
        text_put_integer(&bytes, ruleset_fingerprint(spec->ruleset), 8, false);
    if (spec->lexer)
        text_put_integer(&bytes, lexer_fingerprint(spec->lexer), 8, false);
    vec_each (event, &spec->events)
        text_append(&bytes, event->name, strlen(event->name) + 1);
    if (schema_is_timed(spec->schema))
        monitor_table_identify(spec, &bytes);
    uint64_t hash = hash_bytes(bytes.bytes, bytes.size);
    text_free(&bytes);
    return hash;
}

static ir_value write_feed(struct ir *ir, const struct matcher_plan *plan)
{
    return feed_code_all(ir, &plan->scan);
}

static ir_value write_feed_one(struct ir *ir, const struct matcher_plan *plan)
{
    return feed_code_one(ir, &plan->scan);
}

static ir_value write_scan(struct ir *ir, const struct matcher_plan *plan)
{
    return ruleset_scan_code(ir, plan->rules);
}

static ir_value write_tokens(struct ir *ir, const struct matcher_plan *plan)
{
    return token_lanes_code(ir, plan->tokens);
}

/* One entry point, for each of the target's instruction sets. */
static ir_value entry_point(const struct emitter *e, const struct matcher_plan *plan,
                            const char *name,
                            ir_value (*write)(struct ir *ir, const struct matcher_plan *plan))
{
    ir_value variants[DISPATCH_VARIANTS] = {0};
    for (enum isa_kind kind = e->target->least; kind <= e->target->best; kind++) {
        e->ir->isa = &isa_table[kind];
        variants[kind - e->target->least] = write(e->ir, plan);
    }
    e->ir->isa = &isa_table[e->target->least];
    return e->dispatch.detect ? dispatch_code(e->ir, e->dispatch, name, variants) : variants[0];
}

#define POINTER(member, value) IR_MEMBER(ir, record, struct fusm_matcher, member, value)
#define WORD(member, number) IR_WORD(ir, record, struct fusm_matcher, member, number)
#define EXTENSION(member)                                                                          \
    IR_MEMBER(ir, &record, struct fusm_extended_matcher, member, extensions.member)

static void add_pointers(const struct emitter *e, struct ir_record *record,
                         const struct matcher_plan *plan, ir_value classifier)
{
    struct ir *ir = e->ir;
    unsigned entries = is_compact(plan) ? 0 : plan->entries;
    POINTER(machines, is_compact(plan) ? ir_null(ir) : machine_table(ir, plan->spec, plan->fusion));
    POINTER(index, is_compact(plan) ? ir_null(ir) : recovery_index(ir, plan->fusion));
    POINTER(feed, entries & BACKEND_FEED ? entry_point(e, plan, "feed", write_feed) : ir_null(ir));
    POINTER(feed_one, entries & BACKEND_FEED_ONE ? entry_point(e, plan, "feed_one", write_feed_one)
                                                 : ir_null(ir));
    POINTER(event_names, event_names(ir, plan->spec));
    POINTER(classifier, classifier);
    POINTER(spans, span_emit(ir, plan->spec));
}

static void add_words(struct ir *ir, struct ir_record *record, const struct matcher_plan *plan)
{
    const struct spec *spec = plan->spec;
    uint64_t hash = fingerprint(spec);
    struct backend_columns sizes = {.words = fusion_machines(plan->fusion),
                                    .workers = fusion_workers(plan->fusion)};
    if (schema_is_timed(spec->schema))
        sizes = backend_columns(spec, plan->fusion);
    WORD(primary_count, spec->primaries.count);
    WORD(machine_count, sizes.words);
    WORD(worker_count, sizes.workers);
    WORD(event_count, spec->events.count);
    WORD(faults, plan->fusion->faults);
    WORD(feed_scope, is_compact(plan) ? FUSM_FEEDS_COMPACT : plan->scan.scope);
    WORD(fingerprint[0], hash);
    WORD(fingerprint[1], hash >> 32);
}

static ir_value matcher_record(const struct emitter *e, const struct matcher_plan *plan,
                               ir_value classifier);

/* A matcher within another. Null if the plan has no primaries. */
static ir_value inner_matcher(const struct emitter *e, const struct matcher_plan *plan,
                              const char *name)
{
    struct ir *ir = e->ir;
    if (!plan->spec || plan->spec->primaries.count == 0)
        return ir_null(ir);
    const char *prefix = ir->prefix;
    ir->prefix = arena_printf(&ir->arena, "%s.%s", prefix, name);
    ir_value matcher = ir_global(ir, "matcher", matcher_record(e, plan, ir_null(ir)));
    ir->prefix = prefix;
    return matcher;
}

static ir_value emit_lexer(const struct emitter *e, const struct matcher_plan *plan)
{
    struct ir *ir = e->ir;
    ir_value tokens =
        plan->tokens->chained ? entry_point(e, plan, "tokens", write_tokens) : ir_null(ir);
    return lexer_record(ir, plan->tokens, tokens,
                        e->nameless ? ir_null(ir) : lexer_names(ir, plan->spec->lexer));
}

static ir_value emit_compact(const struct emitter *e, const struct matcher_plan *plan)
{
    struct ir *ir = e->ir;
    struct fusion plain_fusion = *plan->fusion;
    plain_fusion.ruleset_words = 0;
    struct matcher_plan plain = {
        spec_plain(plan->spec), &plain_fusion, plan->entries, plan->scan, NULL, NULL};
    struct compact_parts parts;
    parts.calls = abi_symbol(ir, plan->rules ? FUSM_COMPACT_CALLS_NAME : FUSM_LEXER_CALLS_NAME);
    parts.plain = inner_matcher(e, &plain, "plain");
    parts.ruleset = plan->rules
                        ? ruleset_record(ir, plan->rules, entry_point(e, plan, "scan", write_scan))
                        : ir_null(ir);
    parts.lexer = plan->tokens ? emit_lexer(e, plan) : ir_null(ir);
    return compact_record(ir, plan->spec, plan->fusion, parts);
}

/* The further members of a `struct fusm_extended_matcher`. Each is a null constant if unused. */
struct extensions {
    ir_value compact, captures, monitors, state_names, linear;
};

static struct extensions emit_extensions(const struct emitter *e, const struct matcher_plan *plan)
{
    struct extensions extensions;
    extensions.compact = is_compact(plan) ? emit_compact(e, plan) : ir_null(e->ir);
    extensions.captures = capture_emit(e->ir, plan->spec);
    extensions.monitors = monitor_table(e->ir, plan);
    extensions.linear = linear_code(e->ir, plan);
    extensions.state_names =
        e->nameless || is_compact(plan) ? ir_null(e->ir) : state_names(e->ir, plan->spec);
    return extensions;
}

static ir_value matcher_record(const struct emitter *e, const struct matcher_plan *plan,
                               ir_value classifier)
{
    struct ir *ir = e->ir;
    struct extensions extensions = emit_extensions(e, plan);
    bool extended = !LLVMIsNull(extensions.compact) || !LLVMIsNull(extensions.captures) ||
                    !LLVMIsNull(extensions.monitors) || !LLVMIsNull(extensions.state_names) ||
                    !LLVMIsNull(extensions.linear);
    struct ir_record record = {0};
    IR_MEMBER(ir, &record, struct fusm_matcher, abi,
              abi_symbol(ir, extended ? FUSM_EXTENDED_ABI_NAME : FUSM_ABI_NAME));
    add_pointers(e, &record, plan, classifier);
    add_words(ir, &record, plan);
    if (!extended)
        return ir_record_finish(ir, &record, sizeof(struct fusm_matcher));
    EXTENSION(compact);
    EXTENSION(captures);
    EXTENSION(monitors);
    EXTENSION(state_names);
    EXTENSION(linear);
    return ir_record_finish(ir, &record, sizeof(struct fusm_extended_matcher));
}

void record_emit(struct ir *ir, const struct backend_plan *plan, const char *symbol)
{
    struct emitter e = {ir, &plan->target, plan->nameless, {0}};
    abi_symbol(ir, FUSM_ABI_NAME);
    if (plan->target.least != plan->target.best)
        e.dispatch = dispatch_new(ir);
    ir_value record =
        matcher_record(&e, &plan->main, inner_matcher(&e, &plan->classifier, "classifier"));
    ir_value matcher = LLVMAddGlobal(ir->module, LLVMTypeOf(record), symbol);
    LLVMSetInitializer(matcher, record);
    LLVMSetGlobalConstant(matcher, true);
}
