// Stands between the gateway and the driver, to show that the gateway's own checks can fail.
#include "lan9118.hpp"

#include <string.h>

namespace lan9118 {

// The driver's send(), which this image compiles under another name.
bool send_faithfully(const uint8_t* frame, size_t length);

bool send(const uint8_t* frame, size_t length) {
    constexpr unsigned lost_frame = 5, altered_frame = 10;
    static unsigned count = 0;
    if (++count == lost_frame) return true;
    uint8_t copy[max_frame_length];
    memcpy(copy, frame, length);
    if (count == altered_frame) copy[length - 3] = '!';
    return send_faithfully(copy, length);
}

}  // namespace lan9118
