#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cyclothem {

/// What a soft row says: with the chance `confidence`, its facies is one of those named.
struct SoftFacies {
  SoftFacies() = default;
  /// `names` are ascending positions among `count` facies.
  SoftFacies(std::vector<int> names, double chance, std::size_t count);

  /// Whether it speaks for its facies at all: by chance alone, m of K would be right m times in K.
  [[nodiscard]] bool favours_named() const;
  /// Whether it is a log of one facies, however doubtful, which fits can count.
  [[nodiscard]] bool favours_one() const { return named.size() == 1 && favours_named(); }
  /// As in "sand|gravel".
  [[nodiscard]] std::string text(std::span<const std::string> facies) const;

  std::vector<int> named;
  double confidence = 1;
  /// The likelihood of each of the K facies: c / m for the m named, and (1 − c) / (K − m) for the others.
  std::vector<double> weights;
};

/// The parts of a code such as "sand|gravel", or the code itself if it has no bar.
std::vector<std::string_view> alternatives_in(std::string_view code);

}  // namespace cyclothem
