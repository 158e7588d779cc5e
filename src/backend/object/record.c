/* Writes the structs of runtime/fusm_object.h, field for field. */
#include "backend/object/record.h"

#include "backend/llvm/dispatch.h"
#include "backend/object/feed_code.h"
#include "backend/spans/span_code.h"
#include "support/hash.h"

#include <fusm_object.h>
#include <string.h>

enum {
    INDEX_ALIGNMENT = 64
};

struct emitter {
    struct ir *ir;
    const struct target *target;
    struct dispatch dispatch;
    ir_value abi;
};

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
    return ir_struct(
        ir, IR_LIST(ir_string(ir, name), final, ir_int(ir->i32, states), ir_int(ir->i32, worker)));
}

static ir_value machine_table(struct ir *ir, const struct spec *spec, const struct fusion *fusion)
{
    size_t count = 0;
    ir_value *records =
        ARENA_NEW(&ir->arena, ir_value, spec->primaries.count + fusion->backups.count);
    vec_each (primary, &spec->primaries) {
        records[count] = machine_record(ir, primary->name, final_bitmap(ir, &primary->machine),
                                        primary->machine.states, count);
        count++;
    }
    vec_each (backup, &fusion->backups)
        records[count++] =
            machine_record(ir, backup->name, ir_null(ir), backup->machine->states, backup->worker);
    return ir_global(ir, "machines", ir_array(records, count));
}

static size_t worker_count(const struct spec *spec, const struct fusion *fusion)
{
    size_t count = spec->primaries.count;
    vec_each (backup, &fusion->backups)
        count = MAX(count, (size_t)backup->worker + 1);
    return count;
}

static ir_value recovery_index(struct ir *ir, const struct fusion *fusion)
{
    struct text bytes = {0};
    fusion_write_index(fusion, ir->big_endian, &bytes);
    ir_value index = ir_bytes(ir, "index", bytes.bytes, bytes.size, INDEX_ALIGNMENT);
    text_free(&bytes);
    return index;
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
        text_put_integer(&bytes, dfsm_fingerprint(&primary->machine), 8, false);
    }
    vec_each (event, &spec->events)
        text_append(&bytes, event->name, strlen(event->name) + 1);
    uint64_t hash = hash_bytes(bytes.bytes, bytes.size);
    text_free(&bytes);
    return hash;
}

/* One entry point, for each of the target's instruction sets. */
static ir_value entry_point(const struct emitter *e, const struct plan *plan, const char *name,
                            ir_value (*write)(struct ir *ir, const struct plan *plan))
{
    ir_value variants[DISPATCH_VARIANTS] = {0};
    for (enum isa_kind kind = e->target->least; kind <= e->target->best; kind++) {
        e->ir->isa = &isa_table[kind];
        variants[kind - e->target->least] = write(e->ir, plan);
    }
    e->ir->isa = &isa_table[e->target->least];
    return e->dispatch.detect ? dispatch_code(e->ir, e->dispatch, name, variants) : variants[0];
}

static ir_value matcher_record(const struct emitter *e, const struct spec *spec,
                               const struct fusion *fusion, unsigned entries, ir_value classifier)
{
    struct ir *ir = e->ir;
    struct plan plan = plan_make(spec, fusion, entries, &isa_table[e->target->best]);
    ir_value fields[16];
    size_t count = 0;
    fields[count++] = e->abi;
    fields[count++] = machine_table(ir, spec, fusion);
    fields[count++] = recovery_index(ir, fusion);
    fields[count++] =
        entries & BACKEND_FEED ? entry_point(e, &plan, "feed", feed_code_all) : ir_null(ir);
    fields[count++] =
        entries & BACKEND_FEED_ONE ? entry_point(e, &plan, "feed_one", feed_code_one) : ir_null(ir);
    fields[count++] = event_names(ir, spec);
    fields[count++] = classifier;
    fields[count++] = span_emit(ir, spec);
    uint64_t hash = fingerprint(spec);
    const uint64_t numbers[] = {spec->primaries.count,
                                spec->primaries.count + fusion->backups.count,
                                worker_count(spec, fusion),
                                spec->events.count,
                                fusion->faults,
                                plan.scope,
                                hash,
                                hash >> 32};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        fields[count++] = ir_int(ir->i32, numbers[i]);
    plan_free(&plan);
    return ir_struct(ir, fields, count);
}

/* The events' line machines, as a matcher of their own. */
static bool emit_classifier(const struct emitter *e, const struct spec *spec, ir_value *classifier,
                            struct diag *diag)
{
    struct ir *ir = e->ir;
    size_t count = spec->events.count;
    struct dfsm silent = dfsm_new(1, 1);
    struct spec lines = {0};
    const struct dfsm **machines = ARENA_NEW(&ir->arena, const struct dfsm *, count);
    const char **names = ARENA_NEW(&ir->arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        const struct spec_event *event = &spec->events.items[i];
        machines[i] = event->machine ? event->machine : &silent;
        names[i] = event->name;
        vec_push(&lines.primaries, (struct primary){.name = event->name, .machine = *machines[i]});
    }
    struct fusion fusion = {0};
    bool ok = fusion_build(&fusion, machines, names, count, &(struct fusion_options){0}, diag);
    if (ok) {
        const char *prefix = ir->prefix;
        ir->prefix = arena_printf(&ir->arena, "%s.classifier", prefix);
        *classifier =
            ir_global(ir, "matcher", matcher_record(e, &lines, &fusion, BACKEND_FEED, ir_null(ir)));
        ir->prefix = prefix;
    }
    fusion_free(&fusion);
    vec_free(&lines.primaries);
    dfsm_free(&silent);
    return ok;
}

bool matcher_emit(struct ir *ir, const struct backend_input *input, const struct target *target,
                  unsigned entries, struct diag *diag)
{
    struct emitter e = {ir, target, {0}, LLVMAddGlobal(ir->module, ir->i8, FUSM_ABI_NAME)};
    LLVMSetGlobalConstant(e.abi, true);
    if (target->least != target->best)
        e.dispatch = dispatch_new(ir);
    ir_value classifier = ir_null(ir);
    if (input->spec->events.count > 0 && !emit_classifier(&e, input->spec, &classifier, diag))
        return false;
    ir_value record = matcher_record(&e, input->spec, input->fusion, entries, classifier);
    ir_value matcher = LLVMAddGlobal(ir->module, LLVMTypeOf(record), input->symbol);
    LLVMSetInitializer(matcher, record);
    LLVMSetGlobalConstant(matcher, true);
    return true;
}
