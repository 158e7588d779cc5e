/* Messages and bundles that are damaged, or senseless under a right checksum. */
#include "cluster/simulation.h"
#include "cluster/worker/worker.h"
#include "support/random.h"

static const struct message sample = {.kind = ORDER_BATCH,
                                      .run = UINT64_MAX,
                                      .partition = 1,
                                      .role = 2,
                                      .worker = 3,
                                      .epoch = 4,
                                      .serial = 300,
                                      .settled = 6,
                                      .body = {.at = "body", .left = 4}};

/* Agents and workers of different releases meet, so this changes only with the version. */
static void version_1_keeps_its_layout(void **state)
{
    static const char layout[] = "fusm\x01"
                                 "\x01\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"
                                 "\x01\x02\x03\x04\xac\x02\x06"
                                 "body"
                                 "\x29\xf7\x8a\xa9\x10\x45\xfb\xde";
    (void)state;
    struct text bytes = {0};
    message_encode(&sample, &bytes);
    assert_int_equal(bytes.size, sizeof layout - 1);
    assert_memory_equal(bytes.bytes, layout, bytes.size);
    struct message read;
    assert_true(message_decode(layout, sizeof layout - 1, &read));
    assert_true(read.run == sample.run && read.serial == sample.serial);
    assert_int_equal(read.body.left, 4);
    assert_memory_equal(read.body.at, "body", 4);
    text_free(&bytes);
}

static void every_cut_and_every_flipped_bit_is_refused(void **state)
{
    (void)state;
    struct text bytes = {0};
    struct message read;
    message_encode(&sample, &bytes);
    for (size_t bit = 0; bit < 8 * bytes.size; bit++) {
        uint8_t *copy = alloc_copy(bytes.bytes, bytes.size, 1);
        assert_false(message_decode(copy, bit / 8, &read));
        copy[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_false(message_decode(copy, bytes.size, &read));
        free(copy);
    }
    text_free(&bytes);
}

static bool count_reply(void *context, const void *bytes, size_t size)
{
    struct message reply;
    assert_true(message_decode(bytes, size, &reply));
    ((unsigned *)context)[reply.kind]++;
    return true;
}

static enum worker_result give(struct worker *worker, struct message order)
{
    struct text bytes = {0};
    message_encode(&order, &bytes);
    enum worker_result result = worker_take(worker, bytes.bytes, bytes.size);
    text_free(&bytes);
    return result;
}

static void give_any_orders(const char *spec)
{
    static const enum message_kind kinds[] = {ORDER_REWIND, ORDER_BATCH, ORDER_SHOW, ORDER_RESTORE};
    struct job_build build;
    struct job job;
    job_init(&job, simulation_compile(&build, spec, false).matcher,
             (struct job_terms){.run = 1, .partitions = 1, .max_keys = KEYS_DEFAULT_LIMIT});
    unsigned replies[MESSAGE_KINDS] = {0}, rounds = 20000;
    struct worker *worker =
        worker_new(&job, (struct assignment){.worker = 1}, count_reply, replies);
    assert_int_equal(give(worker, (struct message){.run = 2, .epoch = 1}), WORKER_REFUSED);
    assert_int_equal(give(worker, (struct message){.kind = REPLY_ANSWER, .run = 1}),
                     WORKER_REFUSED);

    struct random random = {7};
    for (uint64_t epoch = 1; epoch <= rounds; epoch++) {
        char body[12];
        for (size_t i = 0; i < sizeof body; i++)
            body[i] = (char)random_below(&random, random_below(&random, 4) ? 3 : 256);
        struct message order = {.run = 1, .epoch = epoch, .body = {"\0\0\0\0", job.role_count, 0}};
        assert_int_equal(give(worker, order), WORKER_OK);
        order.kind = kinds[random_below(&random, COUNT_OF(kinds))];
        order.serial = 1;
        order.body = (struct cursor){.at = body, .left = random_below(&random, sizeof body)};
        assert_int_equal(give(worker, order), WORKER_OK);
    }
    assert_int_equal(replies[REPLY_ANSWER] + replies[REPLY_MISSED], 2 * rounds);
    assert_in_range(replies[REPLY_MISSED], rounds / 10, rounds - rounds / 10);
    worker_free(worker);
    job_free(&job);
    job_build_free(&build);
}

static void a_worker_answers_or_rejects_any_order(void **state)
{
    static const char timed[] = "event e; pattern a = e, count 2; pattern b = e, idle 1s;";
    (void)state;
    write_scratch("timed.fusm", timed, sizeof timed - 1);
    give_any_orders("keyed.fusm");
    give_any_orders("timed.fusm");
}

static void a_bundle_that_is_cut_short_builds_nothing(void **state)
{
    (void)state;
    struct job_build build, copy = job_build_new();
    struct text bundle = {0};
    simulation_compile(&build, "keyed.fusm", false);
    bundle_write(&build.compilation, &bundle);
    for (size_t size = 0; size <= bundle.size; size++) {
        struct cluster_program program = {.bundle = bundle.bytes, .bundle_size = size};
        assert_int_equal(bundle_compile(&copy, &program, &(struct diag){0}), size == bundle.size);
    }
    text_free(&bundle);
    job_build_free(&build);
    job_build_free(&copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_keeps_its_layout),
        cmocka_unit_test(every_cut_and_every_flipped_bit_is_refused),
        cmocka_unit_test(a_worker_answers_or_rejects_any_order),
        cmocka_unit_test(a_bundle_that_is_cut_short_builds_nothing),
    };
    return cmocka_run_group_tests(tests, write_samples, NULL);
}
