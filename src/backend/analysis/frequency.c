/* The byte model, in occurrences per 10,000. */
#include "backend/analysis/frequency.h"

#include "support/alloc.h"

#include <math.h>
#include <string.h>

enum {
    SCALE = 10000,
    /* Text is either all ASCII or full of the pattern's own script, so bytes above 127 are each
     * fairly likely, yet all of them together get only this much. */
    NON_ASCII_LIMIT = 400,
};

static unsigned weight(unsigned byte)
{
    static const unsigned short letters[26] = {420, 90,  190, 210, 650, 120, 110, 190, 390,
                                               15,  50,  220, 150, 370, 400, 140, 8,   360,
                                               350, 450, 160, 60,  70,  20,  80,  8};
    if (byte >= 0xc0)
        return NON_ASCII_LIMIT;
    if (byte >= 0x80)
        return 100;
    if (byte >= 'a' && byte <= 'z')
        return letters[byte - 'a'];
    if (byte >= 'A' && byte <= 'Z')
        return letters[byte - 'A'] / 10 + 3;
    if (byte >= '0' && byte <= '9')
        return byte <= '2' ? 220 : 110;
    if (byte == ' ')
        return 1200;
    if (byte == '.' || byte == ':' || byte == '-')
        return 160;
    if (byte == '\n' || byte == ',')
        return 100;
    if (byte == '\0' || strchr("/_=[]()\"'\r\t", (int)byte))
        return 30;
    return byte < ' ' ? 1 : 5;
}

double frequency_of(const struct byteset *set)
{
    if (byteset_count(set) == 256)
        return 1;
    unsigned sums[2] = {0, 0};
    for (unsigned byte = byteset_next(set, 0); byte < 256 && sums[1] < NON_ASCII_LIMIT;
         byte = byteset_next(set, byte + 1))
        sums[byte / 128] += weight(byte);
    return MIN((double)(sums[0] + MIN(sums[1], NON_ASCII_LIMIT)) / SCALE, 1);
}

double frequency_in_context(const struct byteset *set)
{
    return pow(frequency_of(set), 0.6);
}

void frequency_sample(uint8_t sample[256])
{
    unsigned total = 0;
    for (unsigned byte = 0; byte < 128; byte++)
        total += weight(byte);
    unsigned byte = 0, below = weight(0);
    for (unsigned i = 0; i < 256; i++) {
        while (below * 256 <= i * total)
            below += weight(++byte);
        sample[i] = (uint8_t)byte;
    }
}
