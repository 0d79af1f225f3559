#include "models/plurigaussian/fit/pattern_divergence.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/bytes.hpp"
#include "core/dispatch.hpp"
#include "models/plurigaussian/map_measure.hpp"

namespace cyclothem {
namespace {

/// The weight of each pair's divergence against the patterns'.
constexpr double pair_weight = 2;

/// The score z · node − |node|² / 2, which is largest for the node nearest to z. A vacant node never wins.
struct NodeScore {
  explicit NodeScore(const VoronoiNode& node)
      : x(static_cast<float>(node.at[0])),
        y(static_cast<float>(node.at[1])),
        half(node.facies < 0 ? 1e30F : (x * x + y * y) / 2) {}
  [[nodiscard, gnu::always_inline]] float operator()(float first, float second) const {
    return first * x + second * y - half;
  }

  float x;
  float y;
  float half;
};

/// Marks the points that a slot owned, or that its new node wins.
CYCLOTHEM_VECTORIZED void mark_affected(const float* first, const float* second, const float* scores,
                                        const std::int32_t* owners, std::int32_t slot, NodeScore node,
                                        std::span<std::uint8_t> marks) {
  std::uint8_t* out = marks.data();
#pragma omp simd
  for (std::size_t n = 0; n < marks.size(); ++n) {
    out[n] = static_cast<std::uint8_t>(static_cast<int>(owners[n] == slot) |
                                       static_cast<int>(node(first[n], second[n]) > scores[n]));
  }
}

/// The best node for each of some points.
CYCLOTHEM_VECTORIZED void find_owners(std::span<const float> first, const float* second,
                                      std::span<const VoronoiNode> nodes, std::int32_t* owners, float* scores) {
  for (std::int32_t slot = 0; slot < std::ssize(nodes); ++slot) {
    if (nodes[slot].facies < 0) continue;
    const NodeScore node(nodes[slot]);
#pragma omp simd
    for (std::size_t n = 0; n < first.size(); ++n) {
      const float score = node(first[n], second[n]);
      owners[n] = score > scores[n] ? slot : owners[n];
      scores[n] = score > scores[n] ? score : scores[n];
    }
  }
}

std::vector<float> log_counts(std::span<const double> pmf, double total) {
  std::vector<float> result(pmf.size());
  std::ranges::transform(pmf, result.begin(),
                         [&](double probability) { return static_cast<float>(std::log(probability * total)); });
  return result;
}

}  // namespace

PatternDivergence::PatternDivergence(const LatentModel& latent, const Grid& grid, const std::vector<UnitLag>& lags)
    : facies_(lags.front().joint.rows()), cells_(2 * std::ssize(lags) + 1), digit_values_{1} {
  std::vector<Point> places(1);
  for (const UnitLag& lag : lags) {
    for (const double way : {-1, 1}) {
      places.emplace_back()[lag.axis] = way * grid.spacing[lag.axis];
      digit_values_.push_back(digit_values_.back() * static_cast<std::int32_t>(facies_));
      std::vector<double> from_centre(facies_ * facies_);
      for (Index n = 0; n < facies_ * facies_; ++n)
        from_centre[n] = way > 0 ? lag.joint(n / facies_, n % facies_) : lag.joint(n % facies_, n / facies_);
      pairs_.push_back({log_counts(from_centre, patterns())});
    }
  }
  whole_.log_expected = log_counts(maximum_entropy_pattern(lags), patterns());
  const Matrix<double> all = latent.correlation(places);
  Matrix<double> correlation(2 * cells_, 2 * cells_);
  const auto place = [&](Index i) { return i / 2 * latent.fields() + i % 2; };
  for (Index n = 0; n < 4 * cells_ * cells_; ++n)
    correlation.values()[n] = all(place(n / (2 * cells_)), place(n % (2 * cells_)));
  const Matrix<float> z = LatentSample(2 * static_cast<int>(cells_), patterns()).correlated(correlation);
  // In the order of the centre's place, so that the points which a node owns lie close in memory.
  std::vector<Index> order(patterns());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index n) { return std::tuple(std::floor(4 * z(0, n)), z(1, n), n); });
  for (Index cell = 0; cell < cells_; ++cell) {
    for (const Index n : order) {
      first_.push_back(z(2 * cell, n));
      second_.push_back(z(2 * cell + 1, n));
    }
  }
  count_log_count_.resize(patterns() + 1);
  for (Index n = 1; n <= patterns(); ++n) count_log_count_[n] = static_cast<double>(n) * std::log(n);
  affected_.resize(first_.size());
}

double PatternDivergence::value() const {
  double sum = whole_.divergence;
  for (const Histogram& histogram : pairs_) sum += pair_weight * histogram.divergence;
  return sum;
}

// One term of Σ count · log(count / expected) changes, and count · log(count) comes from a table.
void PatternDivergence::count(Histogram& histogram, std::int32_t code, int change) const {
  std::int32_t& own = histogram.counts[code];
  histogram.divergence += count_log_count_[own + change] - count_log_count_[own] -
                          change * static_cast<double>(histogram.log_expected[code]);
  own += change;
}

void PatternDivergence::reset(std::vector<VoronoiNode> nodes) {
  nodes_ = std::move(nodes);
  owners_.assign(first_.size(), 0);
  scores_.assign(first_.size(), std::numeric_limits<float>::lowest());
  labels_.assign(first_.size(), 0);
  codes_.assign(patterns(), 0);
  const auto all_in_first = [&](Histogram& histogram) {
    histogram.counts.assign(histogram.log_expected.size(), 0);
    histogram.divergence = 0;
    count(histogram, 0, patterns());
  };
  all_in_first(whole_);
  std::ranges::for_each(pairs_, all_in_first);
  find_owners(first_, second_.data(), nodes_, owners_.data(), scores_.data());
  for (std::int32_t point = 0; point < std::ssize(first_); ++point) set_facies(point, nodes_[owners_[point]].facies);
}

void PatternDivergence::set_facies(std::int32_t point, int facies) {
  const int before = labels_[point];
  if (before == facies) return;
  const Index pattern = point % patterns();
  const Index cell = point / patterns();
  const auto move_pair = [&](Index other, int change) {
    count(pairs_[other - 1],
          static_cast<std::int32_t>(labels_[pattern] * facies_ + labels_[other * patterns() + pattern]), change);
  };
  const Range touched = cell == 0 ? Range{1, cells_ - 1} : Range{cell, 1};
  for (Index other = touched.first; other < touched.end(); ++other) move_pair(other, -1);
  labels_[point] = static_cast<std::uint8_t>(facies);
  for (Index other = touched.first; other < touched.end(); ++other) move_pair(other, 1);
  count(whole_, codes_[pattern], -1);
  count(whole_, codes_[pattern] += (facies - before) * digit_values_[cell], 1);
}

void PatternDivergence::assign(std::int32_t point, std::int32_t owner, float score) {
  owners_[point] = owner;
  scores_[point] = score;
  set_facies(point, nodes_[owner].facies);
}

void PatternDivergence::change(std::size_t slot, const VoronoiNode& node) {
  if (slot == nodes_.size()) nodes_.push_back({{}, -1});
  last_slot_ = slot;
  last_node_ = std::exchange(nodes_[slot], node);
  mark_affected(first_.data(), second_.data(), scores_.data(), owners_.data(), static_cast<std::int32_t>(slot),
                NodeScore(node), affected_);
  moved_.clear();
  std::vector<float> first;
  std::vector<float> second;
  const std::uint8_t* const end = affected_.data() + affected_.size();
  for (const auto* mark = affected_.data();
       (mark = static_cast<const std::uint8_t*>(std::memchr(mark, 1, end - mark))) != nullptr;) {
    for (; mark != end && *mark == 1; ++mark) {
      const auto point = static_cast<std::int32_t>(mark - affected_.data());
      moved_.push_back({point, owners_[point], scores_[point]});
      first.push_back(first_[point]);
      second.push_back(second_[point]);
    }
  }
  std::vector<std::int32_t> owners(moved_.size());
  std::vector<float> scores(moved_.size(), std::numeric_limits<float>::lowest());
  find_owners(first, second.data(), nodes_, owners.data(), scores.data());
  for (std::size_t n = 0; n < moved_.size(); ++n) assign(moved_[n].point, owners[n], scores[n]);
}

void PatternDivergence::undo() {
  nodes_[last_slot_] = last_node_;
  for (const auto& [point, owner, score] : moved_) assign(point, owner, score);
}

void PatternDivergence::append_state(std::string& bytes) const {
  append_vector(bytes, nodes_);
  append_vector(bytes, owners_);
  append_vector(bytes, scores_);
  std::vector<double> sums = {whole_.divergence};
  for (const Histogram& histogram : pairs_) sums.push_back(histogram.divergence);
  append_vector(bytes, sums);
}

void PatternDivergence::take_state(std::string_view& bytes) {
  reset(take_vector<VoronoiNode>(bytes));
  // A point that two nodes tie for belongs to whichever came first.
  const std::vector<std::int32_t> owners = take_vector<std::int32_t>(bytes);
  const std::vector<float> scores = take_vector<float>(bytes);
  for (std::int32_t point = 0; point < std::ssize(first_); ++point) assign(point, owners.at(point), scores.at(point));
  const std::vector<double> sums = take_vector<double>(bytes);
  whole_.divergence = sums.at(0);
  for (std::size_t n = 0; n < pairs_.size(); ++n) pairs_[n].divergence = sums.at(n + 1);
}

}  // namespace cyclothem
