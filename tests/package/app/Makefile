# The same project for Make and pkg-config.
CFLAGS += $(shell pkg-config --cflags fusm)
LDLIBS += $(shell pkg-config --libs fusm)

app: main.o words.o devices.o
	$(CC) $(LDFLAGS) -o $@ $^ $(LDLIBS)

main.o: words.o devices.o

%.o: %.fusm
	fusm build $< -o $@ --header $*.h --depfile $*.d

-include words.d devices.d
