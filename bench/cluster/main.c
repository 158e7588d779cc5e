/* Fusion against replication, in processes. */
#include "cluster.h"

int main(int argc, char **argv)
{
    static const char *const sections[] = {"keys",   "timed",   "grep", "nats",
                                           "resume", "standby", NULL};
    struct bench_options options = bench_start(argc, argv, sections, NULL);
    if (bench_wants("keys"))
        section_keys(&options);
    if (bench_wants("timed"))
        section_timed(&options);
    if (bench_wants("grep"))
        section_grep(&options);
    if (bench_wants("nats"))
        section_nats(&options);
    if (bench_wants("resume"))
        section_resume(&options);
    if (bench_wants("standby"))
        section_standby(&options);
    return 0;
}
