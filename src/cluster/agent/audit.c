/* A key that a role does not show is in its start states there. A role whose stored row fails its
 * checksum shows states that are out of range, and the runtime takes those for lost. */
#include "cluster/agent/audit.h"

enum {
    TRACE_STATES = 4096, /* checked at once, so that they stay in the cache */
};

void audit_init(struct audit *audit, const struct job *job)
{
    size_t machines = fusm_machines(job->matcher);
    *audit = (struct audit){.job = job,
                            .liars = NEW(bool, job->role_count),
                            .machines = machines,
                            .row = NEW(uint8_t, machines * sizeof(fusm_state))};
}

void audit_free(struct audit *audit)
{
    free(audit->liars);
    free(audit->row);
    map_free(&audit->keys);
    vec_free(&audit->vectors);
    vec_free(&audit->shown);
}

static enum verdict malformed(struct audit *audit, size_t role)
{
    audit->culprit = role;
    return AUDIT_MALFORMED;
}

/* Keeps the vectors in `shown` and repairs them. Returns how many are beyond repair. */
static size_t recover(struct audit *audit)
{
    size_t states = audit->vectors.count;
    vec_reserve(&audit->shown, states);
    if (states > 0)
        memcpy(audit->shown.items, audit->vectors.items, states * sizeof(fusm_state));
    return fusm_recover_many(audit->job->matcher, audit->vectors.items, states / audit->machines,
                             NULL);
}

/* Checks the vectors. The liars are the roles whose states are out of range, or are changed by a
 * repair. */
static enum verdict check(struct audit *audit)
{
    const fusm_matcher *matcher = audit->job->matcher;
    size_t states = audit->vectors.count;
    if (fusm_check_many(matcher, audit->vectors.items, states / audit->machines, NULL) == 0)
        return AUDIT_SOUND;
    recover(audit);
    for (size_t i = 0; i < states; i++) {
        size_t machine = i % audit->machines;
        fusm_state shown = audit->shown.items[i];
        if (shown != audit->vectors.items[i] || shown >= fusm_state_count(matcher, machine))
            audit->liars[dealing_role_of_machine(audit->job->terms.dealing, matcher, machine)] =
                true;
    }
    return AUDIT_FAULTY;
}

/* ---- Traces ---- */

static void spread_rows(struct audit *audit, const struct role *role, const uint8_t *rows,
                        size_t steps)
{
    size_t machines = audit->machines, row_size = role->layout.size;
    vec_each (item, &role->layout.cells) {
        struct cell cell = *item;
        fusm_state *states = audit->vectors.items + cell.machine;
        for (size_t step = 0; step < steps; step++)
            states[step * machines] = cell_get(&cell, rows + step * row_size);
    }
}

enum verdict audit_trace(struct audit *audit, struct cursor *answers, size_t steps,
                         step_visitor *visit, void *context)
{
    const struct job *job = audit->job;
    enum verdict verdict = AUDIT_SOUND;
    for (size_t done = 0, piece = 0; done < steps && verdict == AUDIT_SOUND; done += piece) {
        piece = MIN(steps - done, TRACE_STATES / audit->machines + 1);
        audit->vectors.count = piece * audit->machines;
        vec_reserve(&audit->vectors, audit->vectors.count);
        for (size_t role = 0; role < job->role_count; role++) {
            const char *rows = cursor_bytes(&answers[role], piece * job->roles[role].layout.size);
            if (!rows)
                return malformed(audit, role);
            spread_rows(audit, &job->roles[role], (const uint8_t *)rows, piece);
        }
        verdict = check(audit);
        for (size_t i = 0; visit && verdict == AUDIT_SOUND && i < piece; i++)
            visit(context, done + i, audit->vectors.items + i * audit->machines);
    }
    return verdict;
}

/* ---- Shown keys ---- */

static fusm_state *vector_of(struct audit *audit, const struct entry *entry)
{
    bool added = false;
    size_t first = map_add(&audit->keys, entry->key, entry->key_size, &added) * audit->machines;
    if (added) {
        audit->vectors.count = first + audit->machines;
        vec_reserve(&audit->vectors, audit->vectors.count);
        fusm_reset(audit->job->matcher, audit->vectors.items + first);
    }
    return audit->vectors.items + first;
}

/* Makes a vector for each key that any role shows. */
static enum verdict join(struct audit *audit, const struct cursor *answers)
{
    map_free(&audit->keys);
    audit->vectors.count = 0;
    for (size_t i = 0; i < audit->job->role_count; i++) {
        const struct role *role = &audit->job->roles[i];
        struct cursor cursor = answers[i];
        for (struct entry entry; cursor_entry(&cursor, role->layout.size, &entry);) {
            row_unpack(&role->layout, entry.value, vector_of(audit, &entry));
        }
        if (cursor.bad)
            return malformed(audit, i);
    }
    return AUDIT_SOUND;
}

enum verdict audit_shown(struct audit *audit, const struct cursor *answers, audit_visitor *visit,
                         void *context)
{
    enum verdict verdict = join(audit, answers);
    if (verdict == AUDIT_SOUND)
        verdict = check(audit);
    for (uint32_t i = 0; verdict == AUDIT_SOUND && visit && i < map_count(&audit->keys); i++) {
        size_t size = 0;
        const char *key = map_key(&audit->keys, i, &size);
        visit(context, key, size, audit->vectors.items + i * audit->machines);
    }
    return verdict;
}

static void mark_lost(struct audit *audit, const struct role *role)
{
    vec_each (cell, &role->layout.cells)
        for (size_t at = cell->machine; at < audit->vectors.count; at += audit->machines)
            audit->vectors.items[at] = FUSM_LOST;
}

/* Returns whether there are any. A blank role holds start states. */
static bool list_fixes(struct audit *audit, const struct role *role, bool blank, struct text *fixes)
{
    size_t old_size = fixes->size;
    for (uint32_t i = 0, keys = map_count(&audit->keys); i < keys; i++) {
        const fusm_state *truth = audit->vectors.items + i * audit->machines;
        const fusm_state *shown = audit->shown.items + i * audit->machines;
        bool differs = false;
        vec_each (cell, &role->layout.cells)
            differs |= truth[cell->machine] != (blank ? 0 : shown[cell->machine]);
        if (!differs)
            continue;
        row_pack(&role->layout, truth, audit->row);
        size_t size = 0;
        const char *key = map_key(&audit->keys, i, &size);
        wire_put_entry(fixes, key, size, audit->row, role->layout.size);
    }
    return fixes->size > old_size;
}

enum verdict audit_repair(struct audit *audit, const struct cursor *answers, const bool *blank,
                          struct text *fixes)
{
    const struct job *job = audit->job;
    if (join(audit, answers) != AUDIT_SOUND)
        return AUDIT_MALFORMED;
    for (size_t role = 0; role < job->role_count; role++)
        if (blank[role])
            mark_lost(audit, &job->roles[role]);
    if (recover(audit) > 0)
        return AUDIT_FAULTY;
    for (size_t role = 0; role < job->role_count; role++)
        if (list_fixes(audit, &job->roles[role], blank[role], &fixes[role]) && !blank[role])
            audit->liars[role] = true;
    return AUDIT_SOUND;
}
