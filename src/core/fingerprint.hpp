#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>

namespace cyclothem {

/// A hash that is the same in every build: FNV-1a, a byte or a whole number at a step.
class Fingerprint {
 public:
  Fingerprint& add(std::int64_t number) {
    hash_ = (hash_ ^ static_cast<std::uint64_t>(number)) * 0x100000001b3;
    return *this;
  }

  Fingerprint& add(std::string_view text) {
    for (const char byte : text) add(static_cast<unsigned char>(byte));
    return *this;
  }

  Fingerprint& add(const std::map<std::string, std::string>& values) {
    for (const auto& [key, value] : values) add(key).add(0).add(value).add(0);
    return *this;
  }

  /// In single precision, so that another processor's rounding seldom shows.
  Fingerprint& add_rounded(std::span<const double> values) {
    for (const double value : values)
      add(std::isnan(value) ? -1 : std::bit_cast<std::int32_t>(static_cast<float>(value)));
    return *this;
  }

  [[nodiscard]] std::uint64_t value() const { return hash_; }

  /// Sixteen hexadecimal digits.
  [[nodiscard]] std::string text() const {
    std::string digits;
    for (int shift = 60; shift >= 0; shift -= 4) digits += "0123456789abcdef"[(hash_ >> shift) & 15U];
    return digits;
  }

 private:
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace cyclothem
