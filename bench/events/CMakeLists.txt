fusm_benchmark(events SOURCES events.c timed.c)
