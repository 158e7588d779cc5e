/* Makes the finite fields of runtime/galois.h. */
#ifndef FUSM_FUSION_CODES_GALOIS_TABLES_H
#define FUSM_FUSION_CODES_GALOIS_TABLES_H

#include "support/arena.h"

#include <galois.h>

/* `size` is a power of `prime`. The tables are in the arena. */
struct galois_field galois_field_new(uint32_t prime, uint32_t size, struct arena *arena);

#endif
