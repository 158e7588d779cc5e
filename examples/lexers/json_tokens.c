/* Prints the tokens of the JSON on standard input, each with its text, and ends with status 1 if
 * one is an error. The input is read in pieces, and only the token under way is kept. */
#include "json.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIECE = 1 << 16,
    CAPACITY = 4096,
};

/* Some bytes of the stream, from `offset` on. */
struct window {
    char *bytes;
    size_t size, room;
    uint64_t offset;
};

/* Drops what lies before `keep`, and reads a piece. Returns 0 on failure. */
static int slide(struct window *window, uint64_t keep)
{
    size_t dropped = (size_t)(keep - window->offset);
    window->size -= dropped;
    window->offset = keep;
    if (dropped > 0)
        memmove(window->bytes, window->bytes + dropped, window->size);
    if (window->room - window->size < PIECE) {
        char *larger = realloc(window->bytes, 2 * window->size + PIECE);
        if (!larger)
            return 0;
        window->bytes = larger;
        window->room = 2 * window->size + PIECE;
    }
    window->size += fread(window->bytes + window->size, 1, PIECE, stdin);
    return !ferror(stdin);
}

/* Returns the number of errors, or -1. */
static long print_tokens(fusm_state *states, const struct window *window, int last)
{
    static fusm_token tokens[CAPACITY];
    long errors = 0;
    for (size_t count = CAPACITY; count == CAPACITY;) {
        if (fusm_lex(&json, states, window->offset, window->bytes, window->size, last, tokens,
                     CAPACITY, &count) != FUSM_OK)
            return -1;
        for (const fusm_token *token = tokens; token < tokens + count; token++) {
            printf("%" PRIu64 "\t%s\t", token->start, fusm_token_name(&json, token->kind));
            fwrite(window->bytes + (token->start - window->offset), 1,
                   (size_t)(token->end - token->start), stdout);
            putchar('\n');
            errors += token->kind == json_token_error;
        }
    }
    return errors;
}

int main(void)
{
    fusm_state states[JSON_MACHINES];
    fusm_reset(&json, states);
    struct window window = {0};
    fusm_place place = {0};
    int status = 0;
    /* The lexer needs only the bytes from place.keep on, but the text is wanted too. */
    while (status < 2 && !feof(stdin)) {
        long errors = slide(&window, place.start) ? print_tokens(states, &window, feof(stdin)) : -1;
        if (errors < 0 || fusm_lex_place(&json, states, &place) != FUSM_OK)
            status = 2;
        else if (errors > 0)
            status = 1;
    }
    free(window.bytes);
    if (status < 2 && fflush(stdout) == 0)
        return status;
    perror("json_tokens");
    return 2;
}
