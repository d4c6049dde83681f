// The models from seeds. A seed leads to the same calls on every run of one board.
#include "system/models/subjects.hpp"

#include <string.h>

namespace {

struct Options {
    const char* subject = nullptr;
    size_t seed = 1;
    size_t seeds = 1;
    size_t steps = 1000;
};

bool read_number(const char* argument, const char* option, size_t& number) {
    if (strncmp(argument, option, strlen(option)) != 0) return false;
    const char* digits = argument + strlen(option);
    const size_t length = strlen(digits);
    if (length == 0 || length > 9 || strspn(digits, "0123456789") != length) return false;
    for (number = 0; *digits != '\0'; ++digits) number = 10 * number + size_t(*digits - '0');
    return number != 0;
}

void write(const char* label, size_t number) {
    board::write(label);
    board::write_decimal(number);
}

void run(const models::Subject& subject, const Options& options) {
    models::granted = models::refused = 0;
    for (size_t seed = options.seed; seed < options.seed + options.seeds; ++seed) {
        // Beforehand, so that it is there after a crash too.
        board::write(subject.name);
        write(" --seed=", seed), write(" --steps=", options.steps), board::write("\n");
        models::Choices choices{uint32_t(seed), options.steps};
        subject.run(choices);
    }
    if (models::granted + models::refused == 0) return;
    write("  granted ", models::granted), write(", refused ", models::refused), board::write("\n");
}

int usage() {
    board::write("Arguments: [SUBJECT] [--seed=FIRST] [--seeds=COUNT] [--steps=COUNT]\nSubjects:");
    for (size_t i = 0; const models::Subject* subject = models::subject(i); ++i)
        board::write(" "), board::write(subject->name);
    board::write("\n");
    return 2;
}

}  // namespace

void test::detail::stop(const char* assertion) {
    board::write(assertion);
    write(" failed at step ", models::current_step);
    board::write("\nTo replay it, give the last line with --seed as the arguments.\n");
    board::exit(1);
}
void test::detail::check(bool passed, const char* assertion) {
    if (!passed) stop(assertion);
}

int main(int argc, char** argv) {
    Options options;
    for (int i = 1; i < argc; ++i) {
        if (read_number(argv[i], "--seed=", options.seed) ||
            read_number(argv[i], "--seeds=", options.seeds) ||
            read_number(argv[i], "--steps=", options.steps)) {
            continue;
        }
        if (options.subject != nullptr) return usage();
        options.subject = argv[i];
    }
    bool found = false;
    for (size_t i = 0; const models::Subject* subject = models::subject(i); ++i) {
        if (options.subject != nullptr && strcmp(options.subject, subject->name) != 0) continue;
        run(*subject, options);
        found = true;
    }
    return found ? 0 : usage();
}
