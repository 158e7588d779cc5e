/* The texts that the lexers read. Each has about `size` bytes, and the caller frees it. */
#ifndef FUSM_BENCH_LEXER_TEXTS_H
#define FUSM_BENCH_LEXER_TEXTS_H

#include "common/bench.h"

/* LLVM's headers, joined. */
struct text c_source(size_t size);
/* Seeded records such as a web service sends: on one line, or indented. */
struct text dense_json(size_t size);
struct text indented_json(size_t size);
/* Seeded requests such as browsers and scripts send, without bodies. */
struct text http_heads(size_t size);

#endif
