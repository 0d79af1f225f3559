#include "field/truncated/bed_jump.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace cyclothem {
namespace {

/// Under each law. Twice as many mixed no better, since the other wells are then what holds the bed.
constexpr Index particles_of_law = 32;

std::vector<double> chances_from_logs(std::vector<double> logs) {
  const double greatest = std::ranges::max(logs);
  double sum = 0;
  for (double& one : logs) sum += one = std::exp(one - greatest);
  for (double& one : logs) one /= sum;
  return logs;
}

std::size_t pick_by_chance(std::span<const double> chances, double uniform) {
  std::size_t chosen = chances.size() - 1;
  for (; chosen > 0 && uniform >= chances[chosen]; --chosen) uniform -= chances[chosen];
  return chosen;
}

}  // namespace

BedJump::BedJump(ThinBed bed, std::span<const DataCell> cells, const PrecisionFactor& precision,
                 std::vector<double>& scratch)
    : stretch_(cells, bed.stretch) {
  for (Index n = 0; n < std::ssize(bed.stretch); ++n) {
    if (bed.cells.holds(bed.stretch[n])) own_cells_.push_back(n);
  }
  const Cholesky factor = StretchLaw::factor_of(precision.among(stretch_.values, scratch));
  laws_.emplace_back(factor);
  for (std::vector<GaussianSite>& guide : bed.guides) laws_.emplace_back(factor, std::move(guide));
}

double BedJump::Offers::doubt() const {
  double sum = 0;
  for (std::size_t n = 0; n < chances.size(); ++n) sum += believed[n] ? 0 : chances[n];
  return sum;
}

BedJump::Offers BedJump::offers(ParticleFilter& filter, const RandomStream& stream, const WhitenedValues& state) const {
  const std::vector<double> present = stretch_.present(state);
  const std::vector<double> pulls = stretch_.pulls(state);
  std::vector<std::vector<double>> drifts(laws_.size());
  std::ranges::transform(laws_, drifts.begin(), [&](const StretchLaw& law) { return law.drifts(pulls, present); });
  std::vector<double> at_present(laws_.size());
  for (std::size_t n = 0; n < laws_.size(); ++n) at_present[n] = laws_[n].log_density(drifts[n]);
  // The logarithms of the p_j, but for a term that they share.
  const auto parts_at = [&](std::span<const float> departures) {
    std::vector<double> logs = at_present;
    for (std::size_t n = 0; n < laws_.size(); ++n) logs[n] += laws_[n].gain_of_sites(present, departures);
    return logs;
  };

  Offers offered{std::vector(laws_.size(), std::vector<float>(present.size())), std::vector<double>(laws_.size()), {}};
  const std::size_t own = pick_by_chance(chances_from_logs(at_present), stream.uniform(0));
  for (std::size_t n = 0; n < laws_.size(); ++n) {
    ParticleFilter::Result result =
        filter.draw({stretch_.cells, laws_[n], drifts[n], present, particles_of_law, n == own}, stream.child(n));
    if (n != own) offered.departures[n] = std::move(result.departures);
    const std::vector<double> logs = parts_at(offered.departures[n]);
    const double greatest = std::ranges::max(logs);
    const double sum = std::transform_reduce(logs.begin(), logs.end(), 0.0, std::plus(),
                                             [&](double one) { return std::exp(one - greatest); });
    offered.chances[n] = result.log_evidence + logs[0] - greatest - std::log(sum);
    offered.believed.push_back(believed(offered.departures[n], state));
  }
  offered.chances = chances_from_logs(std::move(offered.chances));
  return offered;
}

void BedJump::take_one(const Offers& offered, const RandomStream& stream, WhitenedValues& state) const {
  stretch_.move(offered.departures[pick_by_chance(offered.chances, stream.uniform(1))], state);
}

double BedJump::jump(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state) const {
  const Offers offered = offers(filter, stream, state);
  take_one(offered, stream, state);
  return offered.doubt();
}

bool BedJump::believed(std::span<const float> departures, const WhitenedValues& state) const {
  const std::vector<double> weights = stretch_.weights_after(departures, state);
  return std::ranges::any_of(own_cells_,
                             [&](Index cell) { return weights[cell] == stretch_.cells[cell]->greatest_weight(); });
}

void BedJump::keep_best(std::array<int, 2> most, double least_share, Shares& shares) {
  std::vector<bool> kept(laws_.size());
  for (int verdict = 0; verdict < 2; ++verdict) {
    std::vector<double> left = shares[verdict];
    const double total = std::accumulate(left.begin(), left.end(), 0.0);
    for (int guide = 0; guide < most[verdict]; ++guide) {
      const auto best = std::ranges::max_element(left);
      if (std::exchange(*best, 0) > least_share * total) kept[best - left.begin()] = true;
    }
  }
  for (Index n = std::ssize(laws_) - 1; n > 0; --n) {
    if (kept[n]) continue;
    laws_.erase(laws_.begin() + n);
    for (std::vector<double>& own : shares) own.erase(own.begin() + n);
  }
}

double BedJump::warm_up(ParticleFilter& filter, const RandomStream& stream, WhitenedValues& state) {
  constexpr int rounds = 3;
  constexpr double least_share = 0.03;  // Of a verdict's weight.
  Shares shares = {std::vector<double>(laws_.size()), std::vector<double>(laws_.size())};
  double doubt = 0;
  for (int round = 0; round < rounds; ++round) {
    if (round == 1) keep_best({3, 4}, 0, shares);  // One round already tells the hopeless guides.
    const Offers offered = offers(filter, stream.child(round), state);
    for (std::size_t n = 0; n < laws_.size(); ++n) shares[offered.believed[n] ? 1 : 0][n] += offered.chances[n];
    doubt += offered.doubt() / rounds;
    take_one(offered, stream.child(round), state);
  }
  keep_best({1, 2}, least_share, shares);
  return doubt;
}

double BedJump::cost() const {
  return 15.0 * particles_of_law * static_cast<double>(laws_.size() * stretch_.values.size());
}

}  // namespace cyclothem
