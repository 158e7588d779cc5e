/* The generated texts vary their fields and lengths, so that no engine can learn them by heart. */
#include "lexers/lexer_texts.h"

#include "support/random.h"

#include <string.h>

#define PICK(w, list) (list)[random_below(&(w)->random, COUNT_OF(list))]

struct writer {
    struct random random;
    struct text out;
    bool indents;
};

struct text c_source(size_t size)
{
    bench_shell("find -L '" LLVM_HEADERS "/llvm-c' '" LLVM_HEADERS
                "/llvm' -name '*.h' | LC_ALL=C sort |"
                " xargs cat 2>/dev/null | head -c %zu > headers",
                size);
    struct text text = bench_read_file(bench_scratch_path("headers"));
    if (text.size == 0)
        bench_fail("there are no headers in " LLVM_HEADERS);
    return text;
}

static uint32_t below(struct writer *w, uint32_t bound)
{
    return random_below(&w->random, bound);
}

static void put_words(struct writer *w, uint32_t most, const char *between)
{
    static const char *const words[] = {"the",   "of",     "order",  "search", "images",  "a",
                                        "north", "report", "static", "v2",     "users",   "in",
                                        "item",  "update", "news",   "2024",   "summary", "cart"};
    for (uint32_t count = 1 + below(w, most); count > 0; count--)
        text_printf(&w->out, "%s%s", PICK(w, words), count > 1 ? between : "");
}

static void put_hex(struct writer *w, uint32_t count)
{
    while (count-- > 0)
        text_printf(&w->out, "%x", below(w, 16));
}

/* ---- JSON ---- */

static void put_break(struct writer *w, unsigned depth)
{
    if (w->indents)
        text_printf(&w->out, "\n%*s", 2 * (int)depth, "");
}

static void put_scalar(struct writer *w)
{
    static const char *const literals[] = {"true", "false", "null"};
    uint32_t choice = below(w, 10);
    if (choice < 2) {
        text_printf(&w->out, "%u", below(w, 10u << below(w, 24)));
    } else if (choice < 3) {
        text_printf(&w->out, "%d.%u", (int)below(w, 360) - 180, below(w, 1000000));
    } else if (choice < 5) {
        text_puts(&w->out, PICK(w, literals));
    } else {
        text_puts(&w->out, choice == 5 ? "\"https:\\/\\/example.org\\/" : "\"");
        if (choice == 6)
            put_hex(w, 8 + 8 * below(w, 4));
        else
            put_words(w, choice == 7 ? 16 : 2, choice == 5 ? "\\/" : " ");
        text_puts(&w->out, "\"");
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded */
static void put_container(struct writer *w, unsigned depth, bool object)
{
    static const char *const keys[] = {"id",  "name",  "created_at", "text",  "user",
                                       "url", "count", "tags",       "price", "description",
                                       "lat", "type",  "verified"};
    text_puts(&w->out, object ? "{" : "[");
    for (uint32_t count = 1 + below(w, object ? 12 : 5); count > 0; count--) {
        put_break(w, depth + 1);
        if (object)
            text_printf(&w->out, "\"%s\":%s", PICK(w, keys), w->indents ? " " : "");
        if (depth < 4 && below(w, 7) == 0)
            put_container(w, depth + 1, below(w, 2));
        else
            put_scalar(w);
        text_puts(&w->out, count > 1 ? "," : "");
    }
    put_break(w, depth);
    text_puts(&w->out, object ? "}" : "]");
}

static struct text json(size_t size, bool indents)
{
    struct writer w = {.random = {1}, .indents = indents};
    while (w.out.size < size) {
        text_puts(&w.out, w.out.size > 0 ? "," : "[");
        put_break(&w, 1);
        put_container(&w, 1, true);
    }
    text_puts(&w.out, "]\n");
    return w.out;
}

struct text dense_json(size_t size)
{
    return json(size, false);
}

struct text indented_json(size_t size)
{
    return json(size, true);
}

/* ---- HTTP ---- */

static void put_fields(struct writer *w)
{
    static const char *const agents[] = {
        "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
        "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) "
        "Chrome/126.0.0.0 Safari/537.36",
        "curl/8.5.0", "python-requests/2.31.0"};
    static const char *const common[] = {
        "Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
        "Accept-Language: en-US,en;q=0.5",
        "Accept-Encoding: gzip, deflate, br",
        "Connection: keep-alive",
        "Cache-Control: max-age=0",
        "Content-Length: 0",
        "Sec-Fetch-Mode: navigate",
        "Upgrade-Insecure-Requests: 1"};
    text_printf(&w->out, "User-Agent: %s\r\n", PICK(w, agents));
    for (size_t i = 0; i < COUNT_OF(common); i++)
        if (below(w, 3) > 0)
            text_printf(&w->out, "%s\r\n", common[i]);
    if (below(w, 2)) {
        text_puts(&w->out, "Referer: https://example.org/");
        put_words(w, 5, "/");
        text_puts(&w->out, "\r\n");
    }
    if (below(w, 2)) {
        text_puts(&w->out, "Cookie: theme=dark; session=");
        put_hex(w, 16 + below(w, 100));
        text_puts(&w->out, "\r\n");
    }
}

struct text http_heads(size_t size)
{
    static const char *const methods[] = {"GET", "GET", "GET", "POST", "HEAD", "DELETE"};
    struct writer w = {.random = {2}};
    while (w.out.size < size) {
        text_printf(&w.out, "%s /", PICK(&w, methods));
        put_words(&w, 6, "/");
        text_puts(&w.out, " HTTP/1.1\r\nHost: ");
        put_words(&w, 2, ".");
        text_puts(&w.out, ".example.org\r\n");
        put_fields(&w);
        text_puts(&w.out, "\r\n");
    }
    return w.out;
}
