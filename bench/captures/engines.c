/* Each engine finds the ends of lines for itself, and reads every group of every match. */
#include "captures/engines.h"

#include "cli/compile.h"

#include <string.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum {
    CHUNK = 64 << 10
};

static void note_match(struct findings *findings, size_t regex, const fusm_span *groups,
                       size_t count)
{
    uint64_t sum = regex;
    for (size_t i = 0; i < count; i++)
        sum += (2 * i + 1) * (groups[i].start + (groups[i].end << 12));
    findings->matches++;
    findings->sum += sum * (sum | 1);
}

static const char *line_end(struct text text, const char *at)
{
    return memchr(at, '\n', (size_t)(text.bytes + text.size - at));
}

/* ---- fusm ---- */

struct ours {
    struct compilation compilation;
    const fusm_matcher *matcher;
    size_t scratch_size;
    void *scratch;
    fusm_state *states;
    size_t *spans;  /* by pattern: the match and its groups */
    uint64_t *done; /* by pattern: the offset after the last line that it has searched */
    struct text text;
    struct findings findings;
};

struct ours *ours_new(const string_vec *regexes)
{
    struct ours *ours = NEW(struct ours, 1);
    struct compilation *compilation = &ours->compilation;
    *compilation = compilation_new();
    vec_each (regex, regexes)
        vec_push(&compilation->source.source.regexes, *regex);
    compilation->source.options =
        (struct spec_options){.lines = true,
                              .captures = true,
                              .scanning = true,
                              .layout = regexes->count > 1 ? LAYOUT_COMPACT : LAYOUT_QUICKEST};
    compilation->bare_lines = true;
    compilation->goal = (struct backend_goal){.entries = BACKEND_FEED, .jit = true};
    if (!compile(compilation, &(struct diag){.stream = stderr}))
        bench_fail("fusm refuses the regexes");
    ours->matcher = backend_jit_matcher(compilation->jit);
    ours->scratch_size = fusm_scratch_size(ours->matcher);
    ours->scratch = NEW(char, ours->scratch_size);
    ours->states = NEW(fusm_state, fusm_machines(ours->matcher));
    ours->done = NEW(uint64_t, regexes->count);
    ours->spans = NEW(size_t, regexes->count);
    for (size_t i = 0; i < regexes->count; i++)
        ours->spans[i] = 1 + fusm_groups(ours->matcher, i);
    return ours;
}

void ours_free(struct ours *ours)
{
    compilation_free(&ours->compilation);
    free(ours->scratch);
    free(ours->states);
    free(ours->spans);
    free(ours->done);
    free(ours);
}

static int on_captures(void *user, size_t primary, const fusm_span *groups)
{
    struct ours *ours = user;
    note_match(&ours->findings, primary, groups, ours->spans[primary]);
    return 0;
}

static void search_line(struct ours *ours, size_t primary, const char *start, const char *end)
{
    if (fusm_each_capture(ours->matcher, primary, start, (size_t)(end - start), ours->scratch,
                          ours->scratch_size, on_captures, ours) != FUSM_OK)
        bench_fail("fusm_each_capture failed");
}

static int on_report(void *user, size_t primary, uint64_t offset)
{
    struct ours *ours = user;
    if (offset <= ours->done[primary])
        return 0;
    const char *text = ours->text.bytes, *before = memrchr(text, '\n', offset - 1);
    const char *end = line_end(ours->text, text + offset - 1);
    ours->done[primary] = (uint64_t)(end - text) + 1;
    search_line(ours, primary, before ? before + 1 : text, end);
    return 0;
}

struct findings ours_feed_first(struct ours *ours, struct text text)
{
    ours->text = text;
    ours->findings = (struct findings){0};
    memset(ours->done, 0, fusm_primaries(ours->matcher) * sizeof *ours->done);
    fusm_reset(ours->matcher, ours->states);
    for (size_t at = 0; at < text.size; at += CHUNK)
        if (fusm_feed(ours->matcher, ours->states, at, text.bytes + at, MIN(text.size - at, CHUNK),
                      on_report, ours) != FUSM_OK)
            bench_fail("fusm_feed failed");
    return ours->findings;
}

struct findings ours_each_line(struct ours *ours, struct text text)
{
    size_t count = fusm_primaries(ours->matcher);
    ours->findings = (struct findings){0};
    for (const char *at = text.bytes, *end = NULL; (end = line_end(text, at)); at = end + 1)
        for (size_t i = 0; i < count; i++)
            search_line(ours, i, at, end);
    return ours->findings;
}

/* ---- PCRE2 ---- */

struct compiled_regex {
    pcre2_code *code;
    pcre2_match_data *data;
    const fusm_span *groups;
    size_t spans;
};

struct peer {
    VEC(struct compiled_regex) regexes;
};

struct peer *peer_new(const string_vec *regexes)
{
    struct peer *peer = NEW(struct peer, 1);
    vec_each (regex, regexes) {
        int error = 0;
        size_t at = 0;
        pcre2_code *code =
            pcre2_compile((PCRE2_SPTR)*regex, PCRE2_ZERO_TERMINATED, 0, &error, &at, NULL);
        if (!code || pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) != 0)
            bench_fail("PCRE2's JIT refuses %s", *regex);
        pcre2_match_data *data = pcre2_match_data_create_from_pattern(code, NULL);
        vec_push(&peer->regexes,
                 (struct compiled_regex){code, data, (fusm_span *)pcre2_get_ovector_pointer(data),
                                         pcre2_get_ovector_count(data)});
    }
    return peer;
}

void peer_free(struct peer *peer)
{
    vec_each (regex, &peer->regexes) {
        pcre2_match_data_free(regex->data);
        pcre2_code_free(regex->code);
    }
    vec_free(&peer->regexes);
    free(peer);
}

static void peer_line(const struct peer *peer, const char *line, size_t size,
                      struct findings *findings)
{
    vec_each (regex, &peer->regexes)
        for (size_t from = 0; from < size; from = regex->groups[0].end) {
            if (pcre2_jit_match(regex->code, (PCRE2_SPTR)line, size, from, PCRE2_NOTEMPTY,
                                regex->data, NULL) < 0)
                break;
            note_match(findings, (size_t)(regex - peer->regexes.items), regex->groups,
                       regex->spans);
        }
}

struct findings peer_each_line(struct peer *peer, struct text text)
{
    struct findings findings = {0};
    for (const char *at = text.bytes, *end = NULL; (end = line_end(text, at)); at = end + 1)
        peer_line(peer, at, (size_t)(end - at), &findings);
    return findings;
}
