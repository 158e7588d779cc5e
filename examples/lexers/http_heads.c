/* Reads HTTP requests from standard input, in pieces of the given size as from a socket. It prints
 * each one's method and target, and passes over its body. Two monitors read the tokens, and the
 * first report ends the connection. */
#include "http.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_TOKEN = 8192,
    CAPACITY = 64,
};

struct connection {
    fusm_state states[HTTP_MACHINES];
    char bytes[LONGEST_TOKEN];
    size_t size;
    uint64_t offset; /* of the bytes */
    uint32_t field;  /* the kind of the last field's name */
    uint64_t body;   /* the size that the head gives */
};

static int refuse(void *user, size_t primary, uint64_t end)
{
    (void)user;
    printf("refused at byte %" PRIu64 ": %s\n", end, fusm_name(&http, primary));
    return 1;
}

static int read_length(struct connection *c, const char *text, int size)
{
    int at = 0;
    for (c->body = 0; at < size && at < 18 && text[at] >= '0' && text[at] <= '9'; at++)
        c->body = 10 * c->body + (uint64_t)(text[at] - '0');
    while (at < size && (text[at] == ' ' || text[at] == '\t'))
        at++;
    return at == size;
}

/* Returns 0 for a request that this program does not serve. */
static int take_token(struct connection *c, const fusm_token *token)
{
    const char *text = c->bytes + (token->start - c->offset);
    int size = (int)(token->end - token->start);
    if (token->kind == http_token_method || token->kind == http_token_target)
        printf("%.*s%c", size, text, token->kind == http_token_method ? ' ' : '\n');
    if (token->kind != http_token_value) {
        c->field = token->kind;
        return 1;
    }
    if (c->field == http_token_length ? read_length(c, text, size)
                                      : c->field != http_token_encoding)
        return 1;
    puts("refused: no plain Content-Length");
    return 0;
}

/* Takes the tokens up to the end of a head. Those after it may be of a body, so they are dropped,
 * and the lexer is put behind that body. */
static int take_head(struct connection *c, fusm_token *tokens, size_t count, int *ended)
{
    size_t taken = 0;
    for (*ended = 0; taken < count && !*ended; taken++)
        *ended = tokens[taken].kind == http_token_end;
    if (fusm_feed_tokens(&http, c->states, tokens, taken, refuse, NULL) != FUSM_OK)
        return 0;
    for (size_t i = 0; i < taken; i++)
        if (!take_token(c, &tokens[i]))
            return 0;
    if (!*ended)
        return 1;
    printf("  and a body of %" PRIu64 " bytes\n", c->body);
    tokens[taken - 1].end += c->body;
    c->body = 0;
    return fusm_lex_after(&http, c->states, &tokens[taken - 1]) == FUSM_OK;
}

/* Lexes what has come, and then keeps only the token under way. */
static int take_bytes(struct connection *c)
{
    fusm_token tokens[CAPACITY];
    size_t count = CAPACITY;
    for (int ended = 0; ended || count == CAPACITY;)
        if (fusm_lex(&http, c->states, c->offset, c->bytes, c->size, 0, tokens, CAPACITY, &count) !=
                FUSM_OK ||
            !take_head(c, tokens, count, &ended))
            return 0;
    fusm_place place;
    if (fusm_lex_place(&http, c->states, &place) != FUSM_OK)
        return 0;
    size_t done = place.start - c->offset < c->size ? (size_t)(place.start - c->offset) : c->size;
    memmove(c->bytes, c->bytes + done, c->size - done);
    c->size -= done;
    c->offset += done;
    if (c->size == LONGEST_TOKEN)
        puts("refused: a line is too long");
    return c->size < LONGEST_TOKEN;
}

int main(int argc, char **argv)
{
    size_t piece = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    if (piece == 0) {
        fputs("usage: http_heads PIECE_SIZE < REQUESTS\n", stderr);
        return 2;
    }
    static struct connection c;
    fusm_reset(&http, c.states);
    while (!feof(stdin) && !ferror(stdin)) {
        size_t room = LONGEST_TOKEN - c.size;
        c.size += fread(c.bytes + c.size, 1, piece < room ? piece : room, stdin);
        if (!take_bytes(&c))
            return 1;
    }
    fusm_place place;
    if (fusm_lex_place(&http, c.states, &place) == FUSM_OK && place.start == c.offset + c.size &&
        c.states[http_malformed] == http_malformed_idle)
        return 0;
    puts("\nthe input ends within a request");
    return 1;
}
