/* NATS servers on loopback, and workers for them. */
#ifndef FUSM_TESTS_CLUSTER_SERVERS_H
#define FUSM_TESTS_CLUSTER_SERVERS_H

#include "cluster/harness.h"

struct server {
    pid_t pid;
    unsigned number;
    int port;
    char url[64];
    char options[512];
};

/* A free port, which no other program can get until this one ends. */
int reserve_port(void);

/* Starts nats-server with JetStream, in a fresh folder, and waits until it listens. */
struct server server_start(const char *options);
/* Starts it again, with the same port and folder. */
void server_restart(struct server *server);
void server_kill(struct server *server);

/* Starts `fusm worker ARGUMENTS` away from the specs. They all append to workers.err. */
pid_t worker_start(const char *arguments);
/* The same for job `test`, but as a fork that has the spec, a scratch file, compiled already. That
 * is much cheaper. No link to NATS may be open. */
pid_t worker_fork(const char *url, const char *spec);

#endif
