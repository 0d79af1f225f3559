#pragma once

#include <span>
#include <string>
#include <vector>

#include "inference/pair_counts.hpp"
#include "models/plurigaussian/spec.hpp"

namespace cyclothem {

/// A number of a study that is `auto`. The search sees it as a free value that is 0 at a first guess, and has a normal
/// prior there, so that what the data cannot tell stays at the guess.
struct Unknown {
  enum class Kind { length, angle, frequency, exponent, smoothness, weight, shift, variance };

  Kind kind = Kind::length;
  std::size_t field = 0;
  std::size_t part = 0;  ///< The structure or the link.
  int axis = 0;
  double unit = 1;  ///< A length's first guess as a range, or the size of a frequency or a shift.
  std::string key;  ///< Such as "model.fields.1.covariance.scale.3".

  [[nodiscard]] double prior_deviation() const;
};

std::vector<Unknown> find_unknowns(const PlurigaussianSpec& spec, const PairCounts& observed, const Grid& grid);

/// Sets the unknowns from their free values, rounded to four digits if asked. A length goes through the range, which
/// changes little with the type. A link's `auto` correlation becomes a weight.
void set_unknowns(PlurigaussianSpec& spec, std::span<const Unknown> unknowns, std::span<const double> free,
                  bool round = false);

double value_of(const Unknown& unknown, const PlurigaussianSpec& spec);

/// By how much the links' squared weights pass 1, summed over the fields. The links are then scaled back to it.
double shrink_links(PlurigaussianSpec& spec);

}  // namespace cyclothem
