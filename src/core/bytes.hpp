#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cyclothem {

/// Appends plain values as this machine holds them: for messages and checkpoints, not for files that last.
template <class T>
void append_bytes(std::string& bytes, std::span<const T> values) {
  bytes.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

/// Fills `values` from the front of `bytes`, which it shortens.
template <class T>
void take_bytes(std::string_view& bytes, std::span<T> values) {
  if (bytes.size() < values.size_bytes()) throw std::runtime_error("a checkpoint is shorter than its contents");
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size_bytes());
  bytes.remove_prefix(values.size_bytes());
}

}  // namespace cyclothem
