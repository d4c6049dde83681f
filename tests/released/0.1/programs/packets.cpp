// Packets, their pools, queues and quotas.
#include "check.hpp"

namespace user {

using namespace strata;

constinit Locked<> heap;
constinit SpaceSource net{"net", heap};

using Packets = PacketPool<NoFields, InterruptLock>;

static bool reads(const PacketView& packet, const char* text) {
    char bytes[32] = {};
    return packet && packet.copy_out(0, bytes, packet.size()) && strcmp(bytes, text) == 0;
}

static Packet packet_of(Packets& pool, const char* text) {
    Packet packet = pool.get(strlen(text));
    CHECK(packet.copy_in(0, text, strlen(text)));
    return packet;
}

static void changing(Packets& pool) {
    Packet packet = packet_of(pool, "body");
    CHECK(packet.headroom() == 16 && packet.tailroom() == 44 && packet.bytes().size() == 4);
    *packet.push(1) = '<';
    *packet.put(1) = '>';
    packet.writable()[1] = 'B';
    packet.append(packet_of(pool, "tail"));
    size_t segments = 0;
    for (const ConstBytes part : packet.segments()) segments += !part.empty();
    CHECK(segments == 2 && reads(packet, "<Body>tail"));
    CHECK(*packet.pull(1) == '<' && packet.gather(6) && packet.skip(5) && packet.trim(3));
    CHECK(reads(packet, "tai"));
    packet = Packet::from_raw(packet.into_raw());
    packet.reset();
    CHECK(!packet && pool.get_chain(100).size() == 100 && pool.get(64, 0) && !pool.get(64));
}

static void sharing(Packets& pool) {
    SharedPacket whole{packet_of(pool, "abcdef")};
    SharedPacket copy = whole;
    copy = SharedPacket::from_raw(copy.into_raw());
    CHECK(reads(pool.slice(whole, 2, 3), "cde") && !whole.reclaim());
    copy.reset();
    CHECK(reads(whole.reclaim(), "abcdef"));
}

static void flow(Packets& pool) {
    PacketQueue<InterruptLock> inbox;
    PacketQuota<InterruptLock> quota{1};
    Packet first = pool.get(1), second = pool.get(2);
    CHECK(quota.admit(first) && !quota.admit(second));
    CHECK(quota.limit() == 1 && quota.held() == 1 && quota.refused() == 1);
    quota.dismiss(first);
    CHECK(inbox.push(first.take()) == 1 && inbox.push(second.take()) == 2 && inbox.size() == 2);
    CHECK(inbox.pop().size() == 1 && quota.held() == 0);
}

struct Arrival {
    uint8_t port;
};

constexpr PacketPoolOptions for_acks{.count = 4, .buffer = 32};
constexpr PacketPoolOptions for_data{
    .count = 2, .buffer = 128, .headroom = 0, .buffer_alignment = 32};
constinit PacketStorage<for_acks, Arrival> small_storage;
constinit PacketStorage<for_data, Arrival> large_storage;
constinit PacketPool<Arrival> small{small_storage}, large{large_storage};
constinit PacketPools any_size{small, large};

static void sizes_and_fields() {
    Packet packet = any_size.get(100);
    CHECK(large.available() == 1 && any_size.get(8, 4).headroom() == 4);
    Arrival* arrival = packet.fields<Arrival>();
    arrival->port = 3;
    CHECK(packet.into_raw() != nullptr);
    const Packet again = Packet::from_fields(arrival);
    CHECK(again.fields<Arrival>()->port == 3 && any_size.get_chain(150).size() == 150);
}

static int run() {
    Packets pool{net, {.count = 4, .buffer = 64, .headroom = 16}};
    CHECK(pool.capacity() == 4 && pool.buffer_size() == 64 && pool.headroom() == 16);
    changing(pool);
    sharing(pool);
    flow(pool);
    sizes_and_fields();
    CHECK(pool.available() == 4 && pool.low_water() < 4 && pool.refused() == 0);
    CHECK(pool.clear() && net.used() == 0 && pool.fill(net, for_acks));
    return passed();
}

}  // namespace user

int main() { return user::run(); }
