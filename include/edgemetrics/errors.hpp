#pragma once

#include <stdexcept>

#pragma GCC visibility push(default)
namespace edgemetrics {

/// Base of everything the library throws, apart from std::bad_alloc.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option or an array size is wrong.
class InvalidArgument : public Error {
 public:
  using Error::Error;
};

/// The coordinates, cells or edges do not describe a mesh.
class InvalidMesh : public Error {
 public:
  using Error::Error;
};

/// The mesh is past the 32-bit index range or the memory.
class TooLarge : public Error {
 public:
  using Error::Error;
};

}  // namespace edgemetrics
#pragma GCC visibility pop
