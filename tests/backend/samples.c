/* The table of samples. */
#include "samples.h"

#include "support/alloc.h"
#include "support/random.h"

const struct sample samples[] = {
    {"skip-compare", "pattern a = /out of memory/i;", 0, 0},
    {"skip-compare", "pattern a = /\\bFATAL\\b/;", 0, 0},
    /* No window will do to rejoin from, so these seek a reset byte. */
    {"skip-compare", "pattern a = /^[a-z]+ +Zq\\d+$/m;", 0, 0},
    {"skip-buckets",
     "pattern a = /ERROR.*disk/; pattern b = /\\w+@\\w+\\.org/; pattern c = /Q\\d{4}$/m;"
     "pattern d = /größe|размер/i;",
     0, 0},
    /* These have phases. */
    {"skip-compare",
     "faults 1; machine q { start out; accept in; out -> in on \"\\\"\"; in -> out on \"\\\"\"; }",
     0, 0},
    {"skip-buckets", "pattern a = /BEGIN.*END/s; pattern b = /^HEAD/; pattern c = /XYZZY$/;", 0, 0},
    {"skip-buckets", "copies 1;", 40, 5},
    /* Their product is too large, so they take several passes behind a sieve. */
    {"skip-buckets",
     "faults 0;"
     "pattern c = /Charlie.*3|Zulu.*4|Yankee.*5|Xray.*6|Victor.*7/;"
     "pattern d = /Delta.*3|Romeo.*4|Quebec.*5|Papa.*6|Oscar.*7/;"
     "pattern e = /Echo.*3|Lima.*4|Kilo.*5|Juliet.*6|India.*7/;",
     0, 0},
    {"skip-hash", "faults 0;", 150, 12},
    {"skip", "machine still { start s; s -> s on any; }", 0, 0},
    {"lanes", "pattern a = /[a-e][^u-z]{4}[a-t]/; pattern b = /\\b\\w+e\\b/;", 0, 0},
    /* More than 65,535 cells. */
    {"lanes", "faults 0; pattern a = /[a-m].{11}[aeiou][b-dx-z ]/;", 0, 0},
    /* Lanes that never meet. */
    {"lanes", "pattern a = /^([a-m]{67})*/ over /[a-m]/;", 0, 0},
    {"shift", "pattern a = /^([a-m][a-m])*/ over /[a-m]/;", 0, 0},
    {"shift", "pattern a = /^([a-m]{9})*/ over /[a-m]/;", 0, 0},
    {"compose", "pattern a = /^([a-m]{13})*/ over /[a-m]/;", 0, 0},
    {"compose", "pattern a = /^([a-m]{7})*/ over /[a-m]/; pattern b = /^([e-z]{5})*/ over /[e-z]/;",
     0, 0},
    {"lanes",
     "event x; event y; event z; pattern a = x{3} y over x | y; pattern b = z x z y y z;"
     "pattern c = y z{4};",
     0, 0},
};

const size_t sample_count = COUNT_OF(samples);

struct text sample_text(const struct sample *sample)
{
    struct text text = {0};
    struct random random = {1};
    text_puts(&text, sample->spec);
    for (unsigned word = 0; word < sample->words; word++) {
        text_printf(&text, "pattern w%u = /", word);
        for (unsigned i = 0; i < sample->word_length + word % 3; i++)
            text_printf(&text, "%c", 'a' + random_below(&random, 26));
        text_puts(&text, word % 4 ? "/;" : "/i;");
    }
    return text;
}
