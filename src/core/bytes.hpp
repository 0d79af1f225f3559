#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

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
  if (!values.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), values.size_bytes());
  bytes.remove_prefix(values.size_bytes());
}

/// The same for a vector whose length the reader does not know.
template <class T>
void append_vector(std::string& bytes, const std::vector<T>& values) {
  const std::size_t count = values.size();
  append_bytes<std::size_t>(bytes, {&count, 1});
  append_bytes<T>(bytes, values);
}

template <class T>
std::vector<T> take_vector(std::string_view& bytes) {
  std::size_t count = 0;
  take_bytes<std::size_t>(bytes, {&count, 1});
  std::vector<T> values(count);
  take_bytes<T>(bytes, values);
  return values;
}

}  // namespace cyclothem
