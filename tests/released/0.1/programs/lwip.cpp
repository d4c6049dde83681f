// Owners and packets pass between C++, C and lwIP.
#include "check.hpp"

#include <lwip/init.h>
#include <strata/adapters/c_source.hpp>
#include <strata/adapters/lwip.hpp>

namespace user {

using namespace strata;

constinit Locked<> heap;
constinit SpaceSource net{"net", heap};

static err_t consume(pbuf* frame, netif*) {
    const bool is_whole = frame->tot_len == 60;
    pbuf_free(frame);
    return is_whole ? ERR_OK : ERR_VAL;
}

static int run() {
    void* block = strata_allocate(to_c(&net), 10);
    CHECK(net.used() > 0 && from_c(to_c(&net)) == &net);
    net.deallocate(block);
    const strata_source source = c_source(net);
    source.deallocate(source.context, source.allocate(source.context, 10));

    lwip_init();
    PacketPool<> rx{net, {.count = 1, .buffer = 256, .headroom = STRATA_LWIP_HEADROOM}};
    CHECK(from_c(to_c(rx.get(60))).size() == 60);
    CHECK(pbuf_free(to_pbuf(rx.get(60))) == 1);
    CHECK(pbuf_free(strata_lwip_pbuf(to_c(rx.get(60)))) == 1);
    netif interface {};
    interface.input = consume;
    CHECK(lwip_input(rx.get(60), interface) == ERR_OK);
    CHECK(strata_lwip_input(to_c(rx.get(60)), &interface) == ERR_OK);
    CHECK(rx.available() == 1);
    return passed();
}

}  // namespace user

int main() { return user::run(); }
