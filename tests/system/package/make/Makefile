# A project in C, with no CMake.
CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m3 -mthumb --specs=picolibc.specs -Os -std=c99 -Wstrict-prototypes -Werror
LDFLAGS = --oslib=semihost --crt0=semihost \
    -Wl,--defsym=__flash=0,--defsym=__flash_size=256K \
    -Wl,--defsym=__ram=0x20000000,--defsym=__ram_size=1M -Tpicolibc.ld
VPATH = ../common
OBJECTS = main.o driver.o
.DEFAULT_GOAL = build/firmware

STRATA = strata
STRATA_SOURCES = $(wildcard $(STRATA)/src/libc/*.cpp)
CPPFLAGS += -isystem $(STRATA)/include
OBJECTS += $(STRATA_SOURCES:.cpp=.o)

$(STRATA)/%.o: $(STRATA)/%.cpp
	$(CC) $(CPPFLAGS) $(CFLAGS) -Wp,-w -std=gnu++20 -fno-exceptions -fno-rtti \
	    -fno-threadsafe-statics -ffunction-sections -fdata-sections -c $< -o $@

build/firmware: $(OBJECTS)
	mkdir -p build
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@
