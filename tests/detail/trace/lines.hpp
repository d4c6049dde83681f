// The drained trace, read back.
#pragma once

#include "support/fixtures.hpp"

namespace test {

struct Line {
    size_t number = 0;
    char kind = 0;
    size_t fields[8] = {};
    size_t field_count = 0;
    char name[3 * 48 + 1] = {};

    explicit Line(const char* text) {
        text += sizeof "@S1";
        number = read_hex(text);
        kind = *text;
        for (text += 2; *text != '"' && *text != '*';) fields[field_count++] = read_hex(text);
        if (*text++ == '*') return;
        for (size_t i = 0; text[i] != '"'; ++i) name[i] = text[i];
    }

    template <class... Fields>
    bool starts(char wanted, Fields... first) const {
        size_t at = 0;
        return kind == wanted && ((fields[at++] == as_number(first)) && ...);
    }
    bool is_named(const char* text) const { return __builtin_strcmp(name, text) == 0; }

private:
    static size_t read_hex(const char*& text) {
        size_t value = 0;
        for (; *text != ' '; ++text)
            value = value * 16 + static_cast<size_t>(*text <= '9' ? *text - '0' : *text - 'a' + 10);
        return ++text, value;
    }
    static size_t as_number(const void* address) { return address_of(address); }
    static size_t as_number(size_t value) { return value; }
};

/// Of kind 0 if there is none.
inline Line next_line() {
    Line line{"@S1 0 \0 *"};
    strata::drain_trace([&](const char* text) { line = Line{text}; }, 1);
    return line;
}

/// Passes over the lines in which heaps, owners and pools describe themselves.
inline Line next_event() {
    for (;;) {
        const Line line = next_line();
        if (line.kind != 'h' && line.kind != 'o' && line.kind != 'p') return line;
    }
}

inline void forget_trace() {
    strata::drain_trace([](const char*) {});
}

/// Whether the events that wait are of just these kinds. It drains them.
inline bool events_are(const char* kinds) {
    bool same = true;
    for (; *kinds != 0; ++kinds) same = next_event().kind == *kinds && same;
    same = next_event().kind == 0 && same;
    return forget_trace(), same;
}

}  // namespace test
