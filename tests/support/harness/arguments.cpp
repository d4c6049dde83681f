// Prints its arguments, then the file that the last of them names. Exits with their number.
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char** argv) {
    for (int i = 1; i < argc; ++i) printf("<%s>", argv[i]);

    char text[64] = {};
    const int file = open(argv[argc - 1], O_RDONLY);
    if (file >= 0 && read(file, text, sizeof text - 1) > 0) printf("\n%s", text);
    return argc - 1;
}
