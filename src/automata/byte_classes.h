/* A partition of the 256 byte values, refined one set at a time. */
#ifndef FUSM_AUTOMATA_BYTE_CLASSES_H
#define FUSM_AUTOMATA_BYTE_CLASSES_H

#include "support/byteset.h"

/* Classes are numbered by their least byte. */
struct byte_classes {
    uint32_t count;
    uint8_t class_of[256]; /* by byte */
    uint8_t least[256];    /* by class */
};

#define BYTE_CLASSES_WHOLE ((struct byte_classes){.count = 1})

/* Afterwards each class lies wholly inside the set or wholly outside it. */
static inline void byte_classes_split(struct byte_classes *classes, const struct byteset *set)
{
    uint16_t renamed[2 * 256] = {0}; /* the new number plus one, by old class and side */
    classes->count = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        uint16_t *slot = &renamed[2 * classes->class_of[byte] + byteset_has(set, byte)];
        if (*slot == 0) {
            classes->least[classes->count] = (uint8_t)byte;
            *slot = (uint16_t)++classes->count;
        }
        classes->class_of[byte] = (uint8_t)(*slot - 1);
    }
}

#endif
