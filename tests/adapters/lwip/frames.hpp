#pragma once

// Ethernet frames from a peer at 192.0.2.2 to lwIP at 192.0.2.1. They never leave the process.

#include <cstdint>
#include <string>
#include <vector>

namespace frames {

using Frame = std::vector<uint8_t>;

inline constexpr size_t ip_at = 14, transport_at = 34, payload_at = 42;
inline constexpr uint8_t port = 7;

inline Frame operator+(Frame front, const Frame& back) {
    front.insert(front.end(), back.begin(), back.end());
    return front;
}

inline Frame be16(size_t value) { return {uint8_t(value >> 8), uint8_t(value)}; }
inline Frame bytes_of(const std::string& text) { return {text.begin(), text.end()}; }

inline Frame with_checksum(Frame bytes, size_t at) {
    size_t sum = 0;
    for (size_t i = 0; i < bytes.size(); ++i) sum += size_t{bytes[i]} << (i % 2 == 0 ? 8 : 0);
    while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
    bytes[at] = uint8_t(~sum >> 8), bytes[at + 1] = uint8_t(~sum);
    return bytes;
}

inline Frame our_mac() { return {2, 0, 0, 0, 0, 1}; }
inline Frame peer_mac() { return {2, 0, 0, 0, 0, 2}; }
inline Frame ethernet(size_t type) { return our_mac() + peer_mac() + be16(type); }

inline Frame arp_request() {
    return ethernet(0x806) + Frame{0, 1, 8, 0, 6, 4, 0, 1} + peer_mac() + Frame{192, 0, 2, 2} +
           Frame(6) + Frame{192, 0, 2, 1};
}

inline Frame ip(uint8_t protocol, const Frame& body, size_t fragment = 0) {
    const Frame header = Frame{0x45, 0} + be16(20 + body.size()) + be16(1) + be16(fragment) +
                         Frame{64, protocol, 0, 0, 192, 0, 2, 2, 192, 0, 2, 1};
    return ethernet(0x800) + with_checksum(header, 10) + body;
}

inline Frame datagram(const std::string& text, size_t to = port) {
    return be16(4000) + be16(to) + be16(8 + text.size()) + be16(0) + bytes_of(text);
}
inline Frame udp(const std::string& text, size_t to = port) { return ip(17, datagram(text, to)); }

inline Frame ping(const std::string& text) {
    return ip(1, with_checksum(Frame{8, 0, 0, 0, 0, 1, 0, 1} + bytes_of(text), 2));
}

inline std::string payload_of(const Frame& frame) {
    return {frame.begin() + payload_at, frame.end()};
}

}  // namespace frames
