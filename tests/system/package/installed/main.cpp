// A heap, two owners and a pool, as a first program would use them.
#include <strata/strata.hpp>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

constinit strata::LockedHeap<strata::InterruptLock,
                             strata::RealtimeHeap<strata::StaticArena<96 * 1024>>>
    heap;

strata::SpaceSource kernel{"kernel", heap};
strata::SpaceSource net{"net", kernel, {.limit = 32 * 1024, .reserve = 16 * 1024}};

struct Message : strata::Allocated {
    virtual ~Message() = default;
};
struct Frame : Message {
    unsigned length = 0;
};

strata::Pool<Frame> rx{net, {.count = 8, .buffer = 1536}};

namespace {

Message* queue[16];
unsigned queued = 0;

void post(Message* message) { queue[queued++] = message; }
Message* take() { return queue[--queued]; }

unsigned read_fifo(void* data, size_t size) {
    memset(data, 0xff, size);
    return static_cast<unsigned>(size);
}

void expect(bool holds, const char* claim) {
    if (holds) return;
    printf("untrue: %s\n", claim);
    exit(1);
}

}  // namespace

void ethernet_interrupt() {
    if (Frame* frame = new (rx) Frame) {
        auto bytes = strata::buffer_of(frame);
        frame->length = read_fifo(bytes.data(), bytes.size());
        post(frame);
    }
}

void worker() {
    Message* reply = new (net, strata::Buffer{300}) Frame;
    Message* message = take();
    expect(reply != nullptr, "net has room for a reply");
    expect(static_cast<Frame*>(message)->length == 1536, "a frame has the pool's buffer");
    delete message;
    delete reply;
}

int main() {
    const size_t set_aside = net.used();
    expect(set_aside >= size_t{8} * 1536, "the pool is charged to net");

    for (int round = 0; round < 2; ++round) {
        for (int i = 0; i < 10; ++i) ethernet_interrupt();
        expect(queued == 8, "the pool gives eight frames, then null");
        while (queued > 0) worker();
    }
    expect(net.peak() >= set_aside + 300, "a reply is charged to net");
    expect(net.used() == set_aside, "delete credits net");
    expect(net.allocate(size_t{32} * 1024) == nullptr && net.refused() == 1, "net has a limit");

    char* copy = strdup("all is well");
    expect(copy != nullptr, "the C library has a heap");
    puts(copy);
    free(copy);
}
