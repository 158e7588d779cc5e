/* A standby without NATS: just enough of an agent to read a record. Its job is that of the fixture
 * record-v1002.message. The fuzzer uses it too. */
#ifndef FUSM_TESTS_SERVICE_HEIR_H
#define FUSM_TESTS_SERVICE_HEIR_H

#include "cluster/agent/record.h"

struct heir {
    struct diag diag;
    struct cluster_options options;
    struct transport transport;
    struct rows rows;
    struct run run;
    struct coordinator coordinator;
    struct bookmark bookmark;
};

/* It is compiled once, and lives as long as the program. */
const struct job *heir_job(void);
const struct schema *heir_schema(void);

/* The heir must stay where it is. The caller ends with heir_free whether or not this succeeds. */
bool heir_read(struct heir *heir, const struct text *record);
/* Replaces `record` with the one that the heir would leave in its turn. */
void heir_write(const struct heir *heir, struct text *record);
void heir_free(struct heir *heir);

#endif
