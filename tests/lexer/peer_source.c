/* Both peers read strings in quotes, classes in brackets, and the usual operators. */
#include "peer_source.h"

#include "support/map.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

struct peer_rule {
    struct text regex;
    int kind; /* -1 for a skip */
    uint32_t mode;
    const char *target; /* within the spec; null if there is none */
};

struct peer_rules {
    struct map tokens, modes;
    VEC(struct peer_rule) rules;
    int error;
};

static size_t word_size(const char *at)
{
    size_t size = 0;
    while (isalnum((unsigned char)at[size]) || at[size] == '_')
        size++;
    return size;
}

/* One byte, which may be an escape. */
static unsigned take_byte(const char **at)
{
    static const char letters[] = "nrtf", values[] = "\n\r\t\f";
    const char *here = *at;
    *at += *here != '\\' ? 1 : here[1] == 'x' ? 4 : 2;
    if (*here != '\\')
        return (unsigned char)*here;
    if (here[1] == 'x')
        return (unsigned)strtoul((char[]){here[2], here[3], 0}, NULL, 16);
    const char *letter = strchr(letters, here[1]);
    return (unsigned char)(letter ? values[letter - letters] : here[1]);
}

static const char *put_class(const char *at, struct text *out)
{
    text_puts(out, *++at == '^' ? "[^" : "[");
    for (at += *at == '^'; *at != ']';) {
        text_printf(out, "\\x%02x", take_byte(&at));
        if (*at == '-' && at[1] != ']') {
            at++;
            text_printf(out, "-\\x%02x", take_byte(&at));
        }
    }
    text_puts(out, "]");
    return at + 1;
}

/* A caseless regex has no classes. */
static const char *put_regex(const char *at, struct text *out)
{
    const char *end = at + 1;
    while (*end != '/')
        take_byte(&end);
    bool caseless = end[1] == 'i';
    text_puts(out, "(");
    for (at++; at < end;) {
        size_t symbols = *at == '{' ? strcspn(at, "}") + 1 : strchr("()|*+?", *at) != NULL;
        text_append(out, at, symbols);
        if (symbols > 0) {
            at += symbols;
        } else if (*at == '[') {
            at = put_class(at, out);
        } else {
            int byte = (int)take_byte(&at);
            text_printf(out, "[\\x%02x\\x%02x]", byte, caseless ? toupper(byte) : byte);
        }
    }
    text_puts(out, ")");
    return end + 1 + caseless;
}

static const char *put_string(const char *at, struct text *out)
{
    text_puts(out, "\"");
    for (at++; *at != '"';)
        text_printf(out, "\\x%02x", take_byte(&at));
    text_puts(out, "\"");
    return at + 1;
}

static void read_rule(struct peer_rules *peer, const char *at, uint32_t mode)
{
    struct peer_rule rule = {.kind = -1, .mode = mode};
    const char *rest = at + word_size(at) + 1;
    if (*at == 't') {
        rule.kind = (int)map_add(&peer->tokens, rest, word_size(rest), NULL);
        rest = strchr(rest, '=') + 1;
    }
    while (*rest != ';' && *rest != '-') {
        if (*rest == '/' || *rest == '"')
            rest = (*rest == '/' ? put_regex : put_string)(rest, &rule.regex);
        else if (*rest++ == '|')
            text_puts(&rule.regex, "|");
    }
    rule.target = *rest == '-' ? rest + strlen("-> ") : NULL;
    vec_push(&peer->rules, rule);
}

static struct peer_rules read_rules(const char *spec)
{
    struct peer_rules peer = {0};
    uint32_t mode = map_add(&peer.modes, "main", strlen("main"), NULL);
    for (const char *at = spec; *(at += strspn(at, " \n")); at += strcspn(at, "\n")) {
        if (strncmp(at, "mode ", 5) == 0)
            mode = map_add(&peer.modes, at + 5, word_size(at + 5), NULL);
        else if (*at == '}')
            mode = 0;
        else if (strncmp(at, "token ", 6) == 0 || strncmp(at, "skip ", 5) == 0)
            read_rule(&peer, at, mode);
    }
    peer.error = (int)map_add(&peer.tokens, "error", strlen("error"), NULL);
    return peer;
}

static uint32_t target_of(const struct peer_rules *peer, const struct peer_rule *rule)
{
    return rule->target ? map_find(&peer->modes, rule->target, word_size(rule->target))
                        : rule->mode;
}

static void peer_rules_free(struct peer_rules *peer)
{
    vec_each (rule, &peer->rules)
        text_free(&rule->regex);
    vec_free(&peer->rules);
    map_free(&peer->tokens);
    map_free(&peer->modes);
}

#define TOKEN_TYPE                                                                                 \
    "#include <stddef.h>\n#include <stdint.h>\n"                                                   \
    "typedef struct { uint64_t start, end; uint32_t kind; uint16_t mode, context; } token;\n"

/* ---- flex ---- */

static void put_flex_rules(const struct peer_rules *peer, size_t spec, struct text *out)
{
    vec_each (rule, &peer->rules) {
        text_printf(out, "<S%zu_%u>%s { ", spec, rule->mode, rule->regex.bytes);
        if (rule->target)
            text_printf(out, "BEGIN(S%zu_%u); ", spec, target_of(peer, rule));
        if (rule->kind >= 0)
            text_printf(out, "GIVE(%d, %u) ", rule->kind, target_of(peer, rule));
        text_puts(out, "}\n");
    }
    for (uint32_t mode = 0; mode < map_count(&peer->modes); mode++)
        text_printf(out, "<S%zu_%u>.|\\n { GIVE(%d, %u) }\n", spec, mode, peer->error, mode);
}

void write_flex_source(const char *const *specs, size_t count, struct text *out)
{
    struct text rules = {0}, firsts = {0};
    text_puts(out, "%option 8bit noyywrap nounput noinput never-interactive nowarn\n%{\n" TOKEN_TYPE
                   "static const char *base;\n"
                   "#define YY_DECL size_t peer_tokens(token *tokens, size_t capacity)\n"
                   "#define GIVE(kind, mode) *out++ = (token){yytext - base, yytext - base + "
                   "yyleng, kind, mode, 0}; if (out == full) return capacity;\n"
                   "#define yyterminate() return out - tokens\n%}\n");
    for (size_t i = 0; i < count; i++) {
        struct peer_rules peer = read_rules(specs[i]);
        for (uint32_t mode = 0; mode < map_count(&peer.modes); mode++)
            text_printf(out, "%%x S%zu_%u\n", i, mode);
        text_printf(&firsts, "S%zu_0, ", i);
        put_flex_rules(&peer, i, &rules);
        peer_rules_free(&peer);
    }
    text_printf(out,
                "%%%%\n    token *out = tokens, *full = tokens + capacity;\n%s%%%%\n"
                "void peer_begin(char *text, size_t size, int spec) {\n"
                "yylex_destroy();\nyy_scan_buffer(text, size + 2);\nbase = text;\n"
                "BEGIN(((int[]){%s})[spec]);\n}\n",
                rules.bytes, firsts.bytes);
    text_free(&rules);
    text_free(&firsts);
}

/* ---- re2c ---- */

static void put_re2c_action(int kind, uint32_t target, struct text *out)
{
    if (kind >= 0)
        text_printf(out, " { GIVE(%d, %u) goto mode%u; }\n", kind, target, target);
    else
        text_printf(out, " { goto mode%u; }\n", target);
}

static void put_without_nul(const char *regex, struct text *out)
{
    for (; *regex; regex++)
        text_printf(out, *regex == '^' ? "%c\\x00" : "%c", *regex);
}

/* It gets the easier job: it takes the first NUL for the end, and checks no bounds. */
void write_re2c_source(const char *spec, struct text *out)
{
    struct peer_rules peer = read_rules(spec);
    text_puts(out, TOKEN_TYPE
              "static const unsigned char *text, *next, *end;\nstatic int mode;\n"
              "void peer_begin(unsigned char *bytes, size_t size, int spec) {\n"
              "text = next = bytes; end = bytes + size; mode = 0;\n}\n"
              "#define GIVE(kind, to) *out++ = (token){start - base, YYCURSOR - base, kind, to, 0};"
              " if (out == full) { mode = to; next = YYCURSOR; return capacity; }\n"
              "size_t peer_tokens(token *tokens, size_t capacity) {\n"
              "token *out = tokens, *full = tokens + capacity;\n"
              "const unsigned char *base = text, *YYCURSOR = next, *YYMARKER, *start;\n");
    for (uint32_t mode = 0; mode < map_count(&peer.modes); mode++)
        text_printf(out, "if (mode == %u) goto mode%u;\n", mode, mode);
    for (uint32_t mode = 0; mode < map_count(&peer.modes); mode++) {
        text_printf(out,
                    "mode%u: start = YYCURSOR;\n/*!re2c\nre2c:define:YYCTYPE = \"unsigned char\";\n"
                    "re2c:yyfill:enable = 0;\n"
                    "[\\x00] { next = end; return out - tokens; }\n",
                    mode);
        vec_each (rule, &peer.rules)
            if (rule->mode == mode) {
                put_without_nul(rule->regex.bytes, out);
                put_re2c_action(rule->kind, target_of(&peer, rule), out);
            }
        text_puts(out, "*");
        put_re2c_action(peer.error, mode, out);
        text_puts(out, "*/\n");
    }
    text_puts(out, "}\n");
    peer_rules_free(&peer);
}
