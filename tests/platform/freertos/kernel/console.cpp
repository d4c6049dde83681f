// What kernel.cpp needs of a board, for programs that bring a C library and start-up code of their
// own.
#include "board.hpp"

#include <stdio.h>
#include <stdlib.h>

void board::write(const char* text) { fputs(text, stdout); }
void board::exit(int code) { ::exit(code); }
