#include "models/plurigaussian/fit/fit_bedding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/quantile.hpp"
#include "core/text.hpp"
#include "grid/nearest_columns.hpp"
#include "inference/pair_counts.hpp"
#include "inference/paired_errors.hpp"
#include "models/plurigaussian/bedding.hpp"

namespace cyclothem {
namespace {

/// Beds that ignore the ground, that show its shape faintly, as under a cover that thickens in hollows, and that drape
/// it.
constexpr std::array<double, 3> follow_choices = {0, 0.5, 1};
/// The standard errors by which a dip must gain. It is the best of hundreds, so the one that suffices elsewhere is
/// chance.
constexpr double evidence_for_dip = 2;
/// The same for the gain over the trend alone. Logs that do not correlate show no bedding of any kind.
constexpr double evidence_for_correlation = 2.5;
/// The share of the error that must be saved, however surely, to be worth a taller grid.
constexpr double least_bedding_saving = 0.005;

double total_of(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// Each log's residuals, which are its facies' indicators less the trend, forecast from those of its neighbours by
/// inverse distance.
class LogCorrelation {
 public:
  LogCorrelation(const Trend& trend, const Setting& setting)
      : frame_(setting.frame), cells_(upright_cells(setting.cells)), residuals_(trend.at(cells_)) {
    for (Index n = 0; n < residuals_.rows(); ++n) {
      for (double& share : residuals_.row(n)) share = -share;
      residuals_(n, cells_[n].label.facies) += 1;
    }
    // An error that all cells share would be forecast best by whichever bedding brings the most of them together.
    for (Index f = 0; f < residuals_.columns(); ++f) {
      const double mean = total_of(column_of(residuals_, f)) / static_cast<double>(residuals_.rows());
      for (Index n = 0; n < residuals_.rows(); ++n) residuals_(n, f) -= mean;
    }
    for (const std::span<const LoggedCell> cells : by_column(cells_)) {
      Log& log = logs_.emplace_back(Log{cells.front().column, cells.front().k});
      log.rows.assign(cells.back().k - log.base + 1, -1);
      for (const LoggedCell& cell : cells) log.rows[cell.k - log.base] = &cell - cells_.data();
    }
    find_neighbours();
  }

  /// The distance within which a well has its four nearest, as a median.
  [[nodiscard]] double spacing() const { return spacing_; }

  /// The mean run of one facies, as a length.
  [[nodiscard]] double bed_thickness() const {
    double beds = 0;
    for (std::size_t n = 0; n < cells_.size(); ++n)
      beds += n == 0 || cells_[n].column != cells_[n - 1].column || cells_[n].label != cells_[n - 1].label ? 1 : 0;
    return static_cast<double>(cells_.size()) / beds * frame_.grid().spacing[2];
  }

  /// Each log's squared error, with the forecasts scaled by their least-squares factor or by `most_gain` if less.
  [[nodiscard]] std::vector<double> errors(const BeddingSpec& bedding, double most_gain = 2) const {
    std::vector<Index> heights;
    heights.reserve(logs_.size());
    for (const Log& log : logs_) heights.push_back(std::lround(bed_height(bedding, frame_, log.column)));
    std::vector<Moments> moments;
    double products = 0;
    double forecasts = 1e-12;
    for (std::size_t n = 0; n < logs_.size(); ++n) {
      products += moments.emplace_back(forecast(n, heights)).products;
      forecasts += moments.back().forecasts;
    }
    const double gain = std::clamp(products / forecasts, 0.0, most_gain);
    std::vector<double> result(moments.size());
    std::ranges::transform(moments, result.begin(), [&](const Moments& own) {
      return own.residuals - 2 * gain * own.products + square(gain) * own.forecasts;
    });
    return result;
  }

 private:
  struct Log {
    Column column;
    Index base = 0;
    std::vector<Index> rows;  ///< Of the residuals, for each level from the base up; −1 in a gap.
    std::vector<std::pair<std::size_t, double>> neighbours;  ///< With their weights.

    [[nodiscard]] Index row_at(Index k) const { return k >= base && k - base < std::ssize(rows) ? rows[k - base] : -1; }
  };

  /// Sums of squares and products.
  struct Moments {
    double residuals = 0;
    double forecasts = 0;
    double products = 0;
  };

  void find_neighbours() {
    constexpr std::size_t most = 24;  // About three rings of wells: a dip shows over the far ones.
    std::vector<double> reaches;
    for (std::size_t own = 0; own < logs_.size(); ++own) {
      const std::vector<NearColumn> others = nearest_columns(frame_.grid(), logs_, own, most, &Log::column);
      for (const NearColumn& near : others) logs_[own].neighbours.emplace_back(near.number, near.distance);
      reaches.push_back(others[std::min<std::size_t>(others.size(), 4) - 1].distance);
    }
    spacing_ = quantile_of(reaches, 0.5);
    for (Log& log : logs_) {
      for (auto& [other, weight] : log.neighbours) weight = 1 / (1 + weight / spacing_);
    }
  }

  // The trend counts as one more neighbour, of weight 1 and with no residual.
  [[nodiscard]] Moments forecast(std::size_t own, std::span<const Index> heights) const {
    constexpr Index most_cells = 3000;  // Of all logs. Evenly spaced ones stand for the rest, which repeat them.
    const Index stride = 1 + residuals_.rows() / most_cells;
    Moments moments;
    std::vector<double> sum(residuals_.columns());
    for (const Index row : logs_[own].rows) {
      if (row < 0 || row % stride != 0) continue;
      std::ranges::fill(sum, 0);
      double weights = 1;
      for (const auto& [other, weight] : logs_[own].neighbours) {
        const Index there = logs_[other].row_at(cells_[row].k - heights[own] + heights[other]);
        if (there < 0) continue;
        weights += weight;
        for (Index f = 0; f < residuals_.columns(); ++f) sum[f] += weight * residuals_(there, f);
      }
      for (Index f = 0; f < residuals_.columns(); ++f) {
        moments.residuals += square(residuals_(row, f));
        moments.forecasts += square(sum[f] / weights);
        moments.products += residuals_(row, f) * sum[f] / weights;
      }
    }
    return moments;
  }

  const Frame& frame_;
  std::vector<LoggedCell> cells_;
  Matrix<double> residuals_;  ///< [cell, facies]
  std::vector<Log> logs_;
  double spacing_ = 0;
};

/// The plane that falls by these slopes along x and y, in degrees as a study has them.
BeddingSpec dipping(double follow, const std::array<double, 2>& fall) {
  const double azimuth = std::round(std::atan2(fall[0], fall[1]) * 180 / pi);
  return {follow, round_to_digits(std::atan(std::hypot(fall[0], fall[1])) * 180 / pi, 2),
          azimuth < 0 ? azimuth + 360 : azimuth + 0.0};
}

// The errors have a minimum wherever one bed meets another, so a lattice of slopes comes first: a step moves the
// near wells against each other by half a bed. Its best is then refined by halves.
std::vector<double> best_dip(const LogCorrelation& logs, double follow, const Grid& grid) {
  constexpr int reach = 7;     // Steps each way, so the lattice has 225 slopes.
  constexpr int halvings = 5;  // The last step moves near wells by a 64th of a bed at most.
  // Beds then cross the grid's height twice at most, and the flattened grid stays a small multiple of it.
  const double steepest = 2 * grid.length(2) / (grid.length(0) + grid.length(1));
  double step = std::min(logs.bed_thickness() / logs.spacing() / 2, steepest / reach);
  std::array<double, 2> best{};
  double least = total_of(logs.errors({follow}));
  for (int round = 0; round <= halvings; ++round, step /= 2) {
    const int side = round == 0 ? reach : 1;
    const std::array<double, 2> centre = best;
    for (int i = -side; i <= side; ++i) {
      for (int j = -side; j <= side; ++j) {
        const std::array trial = {centre[0] + i * step, centre[1] + j * step};
        const double error = total_of(logs.errors(dipping(follow, trial)));
        if (error < least) std::tie(least, best) = std::pair(error, trial);
      }
    }
  }
  return {best[0], best[1]};
}

BeddingSpec choose_bedding(const LogCorrelation& logs, const Frame& frame, FitContext& context) {
  const auto follows = std::span(follow_choices).first(frame.top().rows() > 0 ? follow_choices.size() : 1);
  const auto falls = context.journal->share_out(
      static_cast<int>(follows.size()),
      [&](int n, FitJournal::Job& /*job*/) { return best_dip(logs, follows[n], frame.grid()); }, context.ranks);
  const std::vector<double> trend_alone = logs.errors({}, 0);
  const std::vector<double> level = logs.errors({});
  BeddingSpec best;
  double least = total_of(level);
  const auto consider = [&](const BeddingSpec& trial, std::span<const double> simpler, double evidence) {
    const std::vector<double> errors = logs.errors(trial);
    if (total_of(errors) < std::min(least, (1 - least_bedding_saving) * total_of(level)) &&
        clearly_lower(errors, simpler, evidence) && clearly_lower(errors, trend_alone, evidence_for_correlation))
      std::tie(least, best) = std::pair(total_of(errors), trial);
  };
  for (std::size_t n = 0; n < follows.size(); ++n) {
    consider({follows[n]}, level, 1);
    consider(dipping(follows[n], {falls[n][0], falls[n][1]}), logs.errors({follows[n]}), evidence_for_dip);
  }
  return best;
}

std::string in_words(const BeddingSpec& bedding, const Grid& grid) {
  if (bedding.level()) return "the wells show no other than level beds";
  const std::string follows = bedding.follow < 1 ? "half follow the ground" : "follow the ground";
  if (bedding.dip == 0) return "the beds " + follows;
  return fmt::format("the beds {}dip {:g}° toward azimuth {:.0f}°", bedding.follow > 0 ? follows + ", and " : "",
                     bedding.dip, std::fmod(bedding.azimuth - grid.angle + 720, 360));
}

}  // namespace

BeddingSpec fit_bedding(const Trend& trend, const Setting& setting, FitContext& context) {
  BeddingSpec bedding;
  if (by_column(upright_cells(setting.cells)).size() > 1)
    bedding = choose_bedding(LogCorrelation(trend, setting), setting.frame, context);
  const std::string finding = "Bedding: " + in_words(bedding, setting.grid());
  context.log.note(finding);
  context.report.text += finding + "\n";
  return bedding;
}

}  // namespace cyclothem
