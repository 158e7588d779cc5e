/* Parity words: a Reed-Solomon code that needs no tables. With f of them, c lost and l wrong words,
 * data or parity, are repaired whenever c + 2l <= f, and f wrong ones are noticed. Data words are
 * below PARITY_DATA_LIMIT and parity words below PARITY_PRIME; any other value counts as lost. Data
 * that is all zero has parity that is all zero. */
#ifndef FUSM_PARITY_H
#define FUSM_PARITY_H

#include <stddef.h>
#include <stdint.h>

#define PARITY_PRIME UINT32_C(0xfffffffb)
#define PARITY_DATA_BITS 31
#define PARITY_DATA_LIMIT (UINT32_C(1) << PARITY_DATA_BITS)
#define PARITY_MAX_WORDS 32

/* Writes the `f` parity words of the data. Returns 0 if some data word is out of range. */
int fusm_parity_encode(const uint32_t *data, size_t count, uint32_t *parity, unsigned f);
int fusm_parity_agrees(const uint32_t *data, size_t count, const uint32_t *parity, unsigned f);

/* The words that must change. Places below f are parity words, and the data words follow. */
struct parity_repair {
    unsigned count;
    uint32_t places[PARITY_MAX_WORDS], values[PARITY_MAX_WORDS];
};

/* Returns 0 if there are too many faults. It changes nothing, so that a caller with several codes
 * can first see that all of them can be repaired. */
int fusm_parity_decode(const uint32_t *data, size_t count, const uint32_t *parity, unsigned f,
                       struct parity_repair *repair);
void fusm_parity_apply(const struct parity_repair *repair, uint32_t *data, uint32_t *parity,
                       unsigned f);

#endif
