// Not for direct use.
#pragma once

// A missing file stops the compiler at once, where #error would let hundreds of errors follow.
#if __cplusplus <= 201703L
#include "edgemetrics needs C++20: compile with -std=c++20, or use edgemetrics.h and scatter.h"
#endif
