# A project with no CMake. makefile_test.py names PROGRAM, and the PARTS of src/ that it needs.
LIBC = --specs=picolibc.specs
CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m3 -mthumb $(LIBC) -Os $(SETTINGS)
OBJECTS = $(PROGRAM).o
.DEFAULT_GOAL = image

# From the manual.
STRATA = strata
STRATA_SOURCES = $(wildcard $(PARTS:%=$(STRATA)/src/%))
CPPFLAGS += -isystem $(STRATA)/include
OBJECTS += $(STRATA_SOURCES:.cpp=.o)

$(STRATA)/%.o: $(STRATA)/%.cpp
	$(CC) $(CPPFLAGS) $(CFLAGS) -Wp,-w -std=gnu++20 -fno-exceptions -fno-rtti \
	    -fno-threadsafe-statics -ffunction-sections -fdata-sections -c $< -o $@

%.o: %.cpp
	$(CC) $(CPPFLAGS) $(CFLAGS) -std=c++20 -fno-exceptions -fno-rtti -c $< -o $@

image: $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LDLIBS) -o $@
