/* Parses --inject. */
#include "cluster/agent/injection.h"

#include <errno.h>
#include <inttypes.h>

enum {
    ROLES_SHOWN = 24,
};

const char *const fault_names[FAULT_KINDS] = {[FAULT_KILL] = "kill",
                                              [FAULT_STALL] = "stall",
                                              [FAULT_CORRUPT] = "corrupt",
                                              [FAULT_LIE] = "lie"};

static bool spells(const char *from, const char *to, const char *word)
{
    return strlen(word) == (size_t)(to - from) && strncmp(from, word, strlen(word)) == 0;
}

static bool read_number(const char *from, const char *to, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoull(from, &end, 10);
    return *from >= '0' && *from <= '9' && end == to && errno == 0;
}

/* A role also goes by the name of any primary that it runs. */
static bool names_role(const char *from, const char *to, const struct job *job,
                       const struct role *role)
{
    vec_each (primary, &role->primaries)
        if (spells(from, to, fusm_name(job->matcher, *primary)))
            return true;
    return spells(from, to, role->name);
}

static bool find_role(struct injection *injection, const char *from, const char *to,
                      const struct job *job, struct diag *diag)
{
    for (injection->role_id.role = 0; injection->role_id.role < job->role_count;
         injection->role_id.role++)
        if (names_role(from, to, job, &job->roles[injection->role_id.role]))
            return true;
    struct text names = {0};
    for (size_t i = 0; i < MIN(job->role_count, ROLES_SHOWN); i++)
        text_printf(&names, "%s%s", i > 0 ? ", " : "", job->roles[i].name);
    diag_error(diag, "--inject %s: there is no such role; there are %s%s", injection->text,
               names.bytes, job->role_count > ROLES_SHOWN ? " and more" : "");
    text_free(&names);
    return false;
}

static bool parse(struct injection *injection, const char *text, const struct job *job,
                  struct diag *diag)
{
    const char *colon = strchr(text, ':'), *at = strrchr(text, '@');
    *injection = (struct injection){.text = text};
    while (colon && injection->kind < FAULT_KINDS &&
           !spells(text, colon, fault_names[injection->kind]))
        injection->kind++;
    if (!colon || !at || injection->kind == FAULT_KINDS ||
        !read_number(at + 1, at + strlen(at), &injection->position))
        return diag_error(diag,
                          "--inject takes KIND:ROLE@POSITION, where KIND is kill, stall, corrupt "
                          "or lie, not '%s'",
                          text);
    const char *slash = memchr(colon, '/', (size_t)(at - colon));
    uint64_t partition = 1;
    if (slash && (!read_number(slash + 1, at, &partition) || partition < 1 ||
                  partition > job->terms.partitions))
        return diag_error(diag, "--inject %s: the partitions are numbered from 1 to %" PRIu64, text,
                          job->terms.partitions);
    injection->role_id.partition = partition - 1;
    return find_role(injection, colon + 1, slash ? slash : at, job, diag);
}

bool injections_parse(injection_vec *injections, const string_vec *texts, const struct job *job,
                      struct diag *diag)
{
    vec_each (text, texts) {
        struct injection injection;
        if (!parse(&injection, *text, job, diag))
            return false;
        vec_push(injections, injection);
        for (size_t i = injections->count - 1;
             i > 0 && injections->items[i - 1].position > injection.position; i--) {
            injections->items[i] = injections->items[i - 1];
            injections->items[i - 1] = injection;
        }
    }
    return true;
}
