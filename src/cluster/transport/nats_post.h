/* Plain messages between the agent and its workers, compressed where that pays. */
#ifndef FUSM_CLUSTER_TRANSPORT_NATS_POST_H
#define FUSM_CLUSTER_TRANSPORT_NATS_POST_H

#include "cluster/transport/nats_link.h"

#define TOPIC_ORDERS "orders"
#define TOPIC_REPLIES "answers"
#define TOPIC_NEWS "news"

/* In TOPIC_REPLIES. */
#define KEY_REPLY "reply"
#define KEY_NOTICE "notice"
/* In TOPIC_NEWS. */
#define KEY_ALL "all"

/* In TOPIC_ORDERS. */
struct name partition_key(size_t partition);

/* Does not wait for the server. A message that cannot go counts as trouble on the link. */
void post_send(struct link *link, const char *topic, const char *key, struct cursor bytes);
void post_message(struct link *link, const char *topic, const char *key, struct message message);

/* Null after a message. The caller ends it with link_retire. */
natsSubscription *post_subscribe(struct link *link, const char *topic, const char *key,
                                 struct diag *diag);
/* What was sent; it lies in the message or in `room`. Anything else comes as it is. */
struct cursor post_open(const natsMsg *message, struct text *room);

#endif
