#include "wells/row_elevations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace cyclothem {
namespace {

constexpr std::array<double, 3> row_shares = {0.5, 0, 1};  ///< The middle first, so that it wins a tie.
constexpr std::array<const char*, 3> row_share_names = {"middle", "top", "base"};

/// The collar's elevation as each row has it, in order. Without a share, the elevation is the collar's.
std::vector<double> implied_collars(const LogRows& well, std::optional<double> share) {
  std::vector<double> collars;
  for (const LogRow& row : well.rows) {
    if (!std::isnan(row.elevation + row.top))
      collars.push_back(row.elevation + (share ? std::lerp(row.top, row.base, *share) : 0));
  }
  std::ranges::sort(collars);
  return collars;
}

double spread_of_collars(const LogRows& well, std::optional<double> share) {
  const std::vector<double> collars = implied_collars(well, share);
  return collars.empty() ? 0 : collars.back() - collars.front();
}

/// How far rounding can part two rows' collars: the last digit of the elevations, and a little for the depths'.
double rounding_of_elevations(std::span<LogRows* const> wells, double z_factor) {
  double step = 1;
  for (const LogRows* well : wells) {
    for (const LogRow& row : well->rows) {
      while (step > 0.02 && std::abs(std::remainder(row.elevation / z_factor / step, 1)) > 1e-6) step /= 10;
    }
  }
  return (step + 0.011) * z_factor;
}

}  // namespace

void settle_elevations(std::span<LogRows* const> wells, const std::string& file, Reading& reading) {
  const double z_factor = reading.spec.z_factor.value_or(1);
  const double constant = 0.011 * z_factor;  // A collar that was typed twice may differ in its last digit.
  std::array<double, 3> misfits{};
  Index varying = 0;
  Index level = 0;
  for (const LogRows* well : wells) {
    const bool varies = spread_of_collars(*well, std::nullopt) > constant;
    varying += varies ? 1 : 0;
    level += !varies && well->rows.size() > 1 ? 1 : 0;
    for (std::size_t n = 0; varies && n < misfits.size(); ++n) misfits[n] += spread_of_collars(*well, row_shares[n]);
  }
  std::size_t best = 0;
  for (std::size_t n = 1; n < misfits.size(); ++n) best = misfits[n] < misfits[best] - 1e-6 ? n : best;
  const double tolerance = varying > 0 ? rounding_of_elevations(wells, z_factor) : 0;

  for (LogRows* well : wells) {
    const double as_given = spread_of_collars(*well, std::nullopt);
    // A well of one row goes with the others.
    const bool own = as_given > constant || (well->rows.size() == 1 && varying > level);
    const std::vector<double> collars = implied_collars(*well, own ? std::optional(row_shares[best]) : std::nullopt);
    if (collars.empty()) continue;
    if (own && collars.back() - collars.front() > std::min(tolerance, std::max(as_given / 2, constant))) {
      const std::vector<double> given = implied_collars(*well, std::nullopt);
      reading.problems.add(
          {file, well->rows.front().line},
          fmt::format("well {}: the elevation runs from {:g} to {:g}, so it is not the collar's, but it "
                      "does not fall with the depths as each row's own would",
                      well->name, given.front() / z_factor, given.back() / z_factor));
      reading.problems.advise(
          "Give each well one elevation, or choose another column with wells.columns: {elevation: NAME}. "
          "If the elevations place the rows, name them as z, z_top or z_base.");
      well->rows.clear();
    }
    for (LogRow& row : well->rows) row.elevation = collars[collars.size() / 2];
  }
  if (varying == 0) return;
  const bool samples = !wells.front()->form.has_two_levels();
  const std::string where = samples ? "" : fmt::format(", at its {}", row_share_names[best]);
  const std::string sentence = fmt::format(
      "the elevation falls with the depths, so it is read as each row's own{}, and not as the collar's", where);
  const bool guessed = !samples && std::abs(misfits[1] - misfits[2]) < 1e-6 && std::abs(misfits[0] - misfits[1]) < 1e-6;
  (guessed ? reading.file_warnings : reading.notes)
      .add(file, sentence + (guessed ? "; with rows of one length, top or base would fit as well" : ""));
}

}  // namespace cyclothem
