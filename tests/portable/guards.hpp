#pragma once

#include <atomic>
#include <span>
#include <vector>

/// Calls of operator new so far.
extern std::atomic<long> allocations;

/// A copy that ends exactly at a page that may not be touched.
std::span<double> guarded(const std::vector<double>& values);

/// Prints the outcome, and returns it.
bool check(bool passed, const char* what);
