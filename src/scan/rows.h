/* The rows that `scan` and `run` print: tab-separated, or one JSON object a line, or only counted.
 * Callers give them in order. */
#ifndef FUSM_SCAN_ROWS_H
#define FUSM_SCAN_ROWS_H

#include "scan/sink.h"
#include "support/diag.h"
#include "support/progress.h"
#include "support/text.h"

#include <fusm.h>

/* As GNU grep colours its output. */
#define COLOR_MATCH "\033[01;31m"
#define COLOR_FILE "\033[35m"
#define COLOR_NUMBER "\033[32m"
#define COLOR_NAME "\033[36m"
#define COLOR_END "\033[m"

struct rows_format {
    bool json;
    bool count;    /* print no rows until rows_end_file, and then each primary's count */
    bool tokens;   /* the rows are tokens, and their kinds stand in for the primaries */
    bool inverted; /* the rows are lines that nothing matches; all go to primary 0, called "-" */
    bool color;    /* with a terminal's escapes; not with JSON */
};

struct rows {
    struct rows_format format;
    bool any;                  /* there has been a row */
    uint64_t *counts;          /* by primary: its rows since rows_begin_file */
    struct progress *progress; /* if not null, it is wiped before rows go to a terminal */
    struct sink *sink;         /* if not null, it gets the rows instead of the descriptor */

    int descriptor;
    int error; /* the errno of the first failed write, or -1 from a sink; none is made after it */
    size_t primaries;
    struct text *names; /* by primary, ready to print */
    struct text prefix; /* what each row of this file begins with */
    char *buffer;
    size_t filled;
};

/* The rows bypass stdio. The names are copied from the matcher. */
void rows_init(struct rows *rows, const fusm_matcher *matcher, struct rows_format format,
               int descriptor);
/* Does not flush. */
void rows_free(struct rows *rows);

/* Zeroes the counts. Rows then begin with `name`, unless it is null, as they do at first. */
void rows_begin_file(struct rows *rows, const char *name);
void rows_end_file(struct rows *rows);
/* The row of -l: the name that rows_begin_file was given, alone. */
void rows_file_name(struct rows *rows);

void rows_match(struct rows *rows, uint64_t end, size_t primary);
void rows_tokens(struct rows *rows, const fusm_token *tokens, size_t count);
/* The text has no terminator. */
void rows_line(struct rows *rows, uint64_t line, size_t primary, const char *text, size_t size);
/* The part of a line's text from `start` to `end`. */
void rows_span(struct rows *rows, uint64_t line, size_t primary, const char *text, size_t start,
               size_t end);
/* Likewise groups[0], and in JSON the primary's groups, which the matcher counts and names. */
void rows_captures(struct rows *rows, uint64_t line, size_t primary, const char *text,
                   const fusm_span *groups, const fusm_matcher *matcher);
/* The key is empty in a spec without one. `tail` ends the row as it is, and may be null. */
void rows_event(struct rows *rows, uint64_t line, size_t primary, const char *key, size_t size,
                const struct text *tail);
/* A row of no primary: the line's number, and then `tail`. */
void rows_about_line(struct rows *rows, uint64_t line, const struct text *tail);

/* For tails: a JSON member, and text with its tabs and line ends as escapes. */
void rows_append_member(struct text *tail, const char *name, const char *bytes, size_t size);
void rows_append_column(struct text *tail, const char *bytes, size_t size);

/* Fails if a write has failed; the message is the caller's cue to stop, so it comes once a call. */
bool rows_check(const struct rows *rows, struct diag *diag);
/* Writes all rows so far, and checks. */
bool rows_flush(struct rows *rows, struct diag *diag);

#endif
