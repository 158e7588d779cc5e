/* Each match is sought from the end of the last, and must not be empty. */
#include "captures/twin.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum {
    STEPS_PER_BYTE = 2000,
};

struct twin {
    pcre2_code *code;
    pcre2_match_data *data;
    pcre2_match_context *context;
    struct twin *filter;
    bool wanted;
    struct text found;
};

static struct twin *twin_with(const char *regex, uint32_t options)
{
    int error = 0;
    size_t at = 0;
    struct twin *twin = NEW(struct twin, 1);
    twin->code = pcre2_compile((PCRE2_SPTR)regex, PCRE2_ZERO_TERMINATED,
                               options | PCRE2_DOLLAR_ENDONLY, &error, &at, NULL);
    if (!twin->code)
        fail_msg("PCRE2 refuses %s", regex);
    twin->data = pcre2_match_data_create_from_pattern(twin->code, NULL);
    twin->context = pcre2_match_context_create(NULL);
    return twin;
}

/* Its optimisations are off, since some of them have changed what it matches. */
struct twin *twin_new(const char *regex, bool utf8)
{
    return twin_with(regex, PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE |
                                PCRE2_NO_DOTSTAR_ANCHOR | (utf8 ? PCRE2_UTF : 0));
}

/* Where there is no JIT, the interpreter serves. */
struct twin *twin_jit(const char *regex)
{
    struct twin *twin = twin_with(regex, 0);
    pcre2_jit_compile(twin->code, PCRE2_JIT_COMPLETE);
    return twin;
}

/* Anything but 0 makes PCRE2 try its next path. */
static int apply_filter(pcre2_callout_block *block, void *user)
{
    const struct twin *twin = user;
    int status = pcre2_match(twin->filter->code, block->subject + block->start_match,
                             block->current_position - block->start_match, 0,
                             PCRE2_ANCHORED | PCRE2_ENDANCHORED, twin->filter->data, NULL);
    return status < PCRE2_ERROR_NOMATCH ? status : (status >= 0) != twin->wanted;
}

struct twin *twin_filtered(const char *regex, const char *filter, bool wanted)
{
    struct text whole = {0};
    text_printf(&whole, "(?:%s)(?C1)", regex);
    struct twin *twin = twin_new(whole.bytes, false);
    twin->filter = twin_new(filter, false);
    twin->wanted = wanted;
    pcre2_set_callout(twin->context, apply_filter, twin);
    text_free(&whole);
    return twin;
}

void twin_free(struct twin *twin)
{
    for (struct twin *next = NULL; twin; twin = next) {
        next = twin->filter;
        pcre2_match_context_free(twin->context);
        pcre2_match_data_free(twin->data);
        pcre2_code_free(twin->code);
        text_free(&twin->found);
        free(twin);
    }
}

static const char *find_all(struct twin *twin, struct text line, bool longest)
{
    static int workspace[1 << 18];
    const fusm_span *groups = (const fusm_span *)pcre2_get_ovector_pointer(twin->data);
    const uint32_t options = PCRE2_NOTEMPTY | PCRE2_NO_UTF_CHECK;
    PCRE2_SPTR bytes = (PCRE2_SPTR)line.bytes;
    pcre2_set_match_limit(twin->context, (uint32_t)MIN((line.size + 10) * STEPS_PER_BYTE, 1 << 30));
    twin->found.size = 0;
    text_puts(&twin->found, "");
    for (size_t from = 0;; from = groups[0].end) {
        int status = longest ? pcre2_dfa_match(twin->code, bytes, line.size, from, options,
                                               twin->data, NULL, workspace, COUNT_OF(workspace))
                             : pcre2_match(twin->code, bytes, line.size, from, options, twin->data,
                                           twin->context);
        if (status < 0)
            return status == PCRE2_ERROR_NOMATCH ? twin->found.bytes : NULL;
        append_match(&twin->found, groups, longest ? 1 : pcre2_get_ovector_count(twin->data));
    }
}

const char *twin_captures(struct twin *twin, struct text line)
{
    return find_all(twin, line, false);
}

const char *twin_spans(struct twin *twin, struct text line)
{
    return find_all(twin, line, true);
}
