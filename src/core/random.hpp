#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace cyclothem {

/// A counter-based source of random numbers (Threefry; Salmon et al., 2011). It has no state: a value depends on the
/// path of names and numbers from the seed, and on its position. Any rank can thus draw any part of any realization.
/// Use one stream for one kind of draw, and a child for each other.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed = 0);

  [[nodiscard]] RandomStream child(std::uint64_t number) const;
  [[nodiscard]] RandomStream child(std::string_view purpose) const;

  /// Uniform on the open interval (0, 1).
  [[nodiscard]] double uniform(std::uint64_t position) const;

  /// A whole number from 0 up to, but not including, `count`.
  [[nodiscard]] std::size_t below(std::size_t count, std::uint64_t position) const {
    return static_cast<std::size_t>(uniform(position) * static_cast<double>(count));
  }

  /// Many at once, in single precision. They are not those of `uniform`.
  void uniforms(std::span<float> values) const;

  /// The stream's first standard normal values. A longer request starts with the same values.
  void normals(std::span<float> values) const;
  void normals(std::span<double> values) const;

 private:
  std::array<std::uint32_t, 4> key_;
};

}  // namespace cyclothem
