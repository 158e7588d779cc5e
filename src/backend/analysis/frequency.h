/* A rough model of how often bytes occur in prose and logs. It only steers choices between equally
 * correct plans, and the kernels notice at run time when it is wrong. */
#ifndef FUSM_BACKEND_ANALYSIS_FREQUENCY_H
#define FUSM_BACKEND_ANALYSIS_FREQUENCY_H

#include "support/byteset.h"

/* The chance that a byte of text is in the set; above 0 unless the set is empty. */
double frequency_of(const struct byteset *set);

/* The same for a byte next to others that have already matched. Text is full of recurring words, so
 * this is higher. */
double frequency_in_context(const struct byteset *set);

/* 256 bytes in about the model's proportions, to draw random text from. */
void frequency_sample(uint8_t sample[256]);

#endif
