#include "field/truncated/particle_gibbs.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "core/dispatch.hpp"
#include "core/random_sequence.hpp"
#include "field/kriging/lateral_tables.hpp"
#include "linalg/cholesky.hpp"

namespace cyclothem {
namespace {

/// The values beyond a stretch's ends hold those within a range or two of them, so a stretch must be several ranges
/// long. The particles that it needs grow with its length, and the cost of each with the square.
constexpr Index cells_in_stretch = 64;

/// A short log shares its stretch with others that are at least this correlated with it.
constexpr double least_shared_correlation = 0.1;

template <class T>
[[gnu::always_inline]] inline T sum_of_products(const T* first, const T* second, Index count) {
  T sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index n = 0; n < count; ++n) sum += first[n] * second[n];
  return sum;
}

CYCLOTHEM_VECTORIZED float single_product(const float* first, const float* second, Index count) {
  return sum_of_products(first, second, count);
}

CYCLOTHEM_VECTORIZED double double_product(const double* first, const double* second, Index count) {
  return sum_of_products(first, second, count);
}

/// Particles as far as they have grown. The first is the reference: the values that the stretch had.
struct Particles {
  Particles(Index count, Index size)
      : scores(count, size), values(count, size), shared(count), weights(count, 1.0), sums(count) {
    shared[0] = size;
  }

  /// Must come before `choose`. Returns the effective number of particles.
  double accumulate() {
    std::partial_sum(weights.begin(), weights.end(), sums.begin());
    return square(sums.back()) / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  }

  [[nodiscard]] Index choose(RandomSequence& random) const {
    return std::ranges::lower_bound(sums, random.uniform() * sums.back()) - sums.begin();
  }

  /// Multinomial resampling of all but the reference. Their order does not matter, so a particle that has offspring
  /// keeps its place, and only further copies move.
  void resample(Index grown, RandomSequence& random) {
    std::vector<int> offspring(weights.size());
    offspring[0] = 1;
    for (std::size_t n = 1; n < weights.size(); ++n) ++offspring[choose(random)];
    for (Index parent = 0, vacant = 1; parent < std::ssize(weights); ++parent) {
      for (int copy = 1; copy < offspring[parent]; ++copy, ++vacant) {
        while (offspring[vacant] > 0) ++vacant;
        std::copy_n(&scores(parent, 0), grown, &scores(vacant, 0));
        std::copy_n(&values(parent, 0), grown, &values(vacant, 0));
        shared[vacant] = std::min(shared[parent], grown);
      }
    }
    std::ranges::fill(weights, 1.0);
  }

  Matrix<float> scores;       ///< [particle, value]: independent standard normal ones,
  Matrix<float> values;       ///< and the mean plus the factor times those.
  std::vector<Index> shared;  ///< How many of its first values are the reference's.
  std::vector<double> weights;
  std::vector<double> sums;
};

}  // namespace

ParticleGibbs::ParticleGibbs(const PriorAtData& prior, const LinearConstraints& constraints,
                             std::span<const SoftCell> soft, const std::vector<bool>& wanted, double nugget)
    : constraints_(constraints) {
  const Index size = prior.layout().size();
  Matrix<double> covariance(size, size);
  std::vector<double> unused(size);
  for (Index n = 0; n < size; ++n) {
    prior.add_column(n, 1, covariance.row(n), 0, unused);
    covariance(n, n) += nugget;
  }
  find_sites(prior.layout(), soft);
  std::vector<std::vector<Index>> chosen = choose_stretches(covariance);
  precision_ = Cholesky(std::move(covariance)).inverse();
  for (std::vector<Index>& sites : chosen) {
    if (std::ranges::any_of(sites, [&](Index site) { return wanted[sites_[site].values.front()]; }))
      add_stretch(std::move(sites));
  }
}

void ParticleGibbs::find_sites(const DataLayout& layout, std::span<const SoftCell> soft) {
  std::map<std::pair<Index, Index>, Site> by_place;
  const auto site_of = [&](Index value) -> Site& {
    const Site place{layout.run_at(value).column, layout.level_of(value)};
    return by_place.try_emplace({place.column, place.level}, place).first->second;
  };
  for (Index value = 0; value < layout.size(); ++value) site_of(value).values.push_back(value);
  for (const MapCell& cell : constraints_.cells) site_of(cell.values[0]).map_cell = &cell;
  for (const SoftCell& cell : soft) {
    Site& site = site_of(cell.values[0]);
    site.map_cell = nullptr;
    site.soft = &cell;
  }
  for (auto& entry : by_place) sites_.push_back(std::move(entry.second));
}

// A long log has stretches that overlap by half. A short one takes in the logs that hold it most firmly.
std::vector<std::vector<Index>> ParticleGibbs::choose_stretches(const Matrix<double>& covariance) const {
  std::vector<std::vector<Index>> logs(sites_.back().column + 1);
  for (Index site = 0; site < std::ssize(sites_); ++site) logs[sites_[site].column].push_back(site);
  std::set<std::vector<Index>> stretches;
  for (const std::vector<Index>& log : logs) {
    const Index excess = std::ssize(log) - cells_in_stretch;
    if (excess > 0) {
      const Index steps = divide_up(excess, cells_in_stretch / 2);
      for (Index step = 0; step <= steps; ++step) {
        const auto first = log.begin() + excess * step / steps;
        stretches.emplace(first, first + cells_in_stretch);
      }
      continue;
    }
    std::vector<std::pair<double, Index>> others;
    for (Index other = 0; other < std::ssize(sites_); ++other) {
      double closest = 0;
      for (const Index own : log)
        closest = std::max(closest, std::abs(covariance(sites_[own].values[0], sites_[other].values[0])));
      if (sites_[other].column != sites_[log[0]].column && closest > least_shared_correlation)
        others.emplace_back(closest, other);
    }
    std::ranges::sort(others, std::greater());
    std::vector<Index> sites = log;
    for (Index n = 0; n < std::min(-excess, std::ssize(others)); ++n) sites.push_back(others[n].second);
    std::ranges::sort(sites, {}, [&](Index site) { return std::pair(sites_[site].level, site); });
    stretches.insert(std::move(sites));
  }
  return {stretches.begin(), stretches.end()};
}

void ParticleGibbs::add_stretch(std::vector<Index> sites) {
  Stretch& stretch = stretches_.emplace_back(Stretch{std::move(sites)});
  for (const Index site : stretch.sites)
    stretch.values.insert(stretch.values.end(), sites_[site].values.begin(), sites_[site].values.end());
  const Index size = std::ssize(stretch.values);
  Matrix<double> own(size, size);
  for (Index n = 0; n < size * size; ++n)
    own.values()[n] = precision_(stretch.values[n / size], stretch.values[n % size]);
  const Cholesky given_others(Cholesky(std::move(own)).inverse());
  stretch.factor = Matrix<double>(size, size);
  stretch.single = Matrix<float>(size, size);
  for (Index row = 0; row < size; ++row) {
    for (Index n = 0; n <= row; ++n)
      stretch.single(row, n) = single_or_zero(stretch.factor(row, n) = given_others.upper()(n, row));
  }
}

double ParticleGibbs::weight_at(const Site& site, std::span<const double> values) const {
  if (site.soft != nullptr) return site.soft->likelihood->weight_at(values);
  for (std::size_t n = 0; n < values.size(); ++n) {
    const Bounds& bounds = constraints_.bounds[site.values[n]];
    if (values[n] <= bounds.lower || values[n] > bounds.upper) return 0;
  }
  return site.map_cell == nullptr || site.map_cell->holds({values[0], values[1]}) ? 1 : 0;
}

// With the precision Q and the factor L, the present values x have the scores Lᵀ·(Q·x), and the stretch's mean given
// all other values is x − L·scores.
double ParticleGibbs::redraw(const Stretch& stretch, const RandomStream& stream, std::span<double> values) const {
  const Index size = std::ssize(stretch.values);
  std::vector<double> scores(size);
  for (Index row = 0; row < size; ++row) {
    const double pull = double_product(&precision_(stretch.values[row], 0), values.data(), std::ssize(values));
    for (Index n = 0; n <= row; ++n) scores[n] += stretch.factor(row, n) * pull;
  }
  std::vector<double> means(size);
  Particles particles(stretch.particles, size);
  stream.child("scores").normals(particles.scores.values());
  for (Index n = 0; n < size; ++n) {
    means[n] = values[stretch.values[n]] - double_product(&stretch.factor(n, 0), scores.data(), n + 1);
    particles.scores(0, n) = static_cast<float>(scores[n]);
  }

  RandomSequence random(stream.child("choices"));
  std::vector<double> own;
  Index grown = 0;
  for (const Index number : stretch.sites) {
    if (particles.accumulate() < stretch.particles / 2.0) particles.resample(grown, random);
    const Site& site = sites_[number];
    own.resize(site.values.size());
    for (Index p = 1; p < stretch.particles; ++p) {
      if (particles.weights[p] == 0) continue;
      for (Index n = grown; n < grown + std::ssize(own); ++n) {
        own[n - grown] = particles.values(p, n) =
            static_cast<float>(means[n]) + single_product(&stretch.single(n, 0), &particles.scores(p, 0), n + 1);
      }
      particles.weights[p] *= weight_at(site, own);
    }
    // A trajectory may leave the reference on the very edge of its hard constraints.
    if (site.soft != nullptr) {
      site.soft->gather(values, own);
      particles.weights[0] *= std::max(weight_at(site, own), std::numeric_limits<double>::epsilon());
    }
    grown += std::ssize(own);
    const double greatest = std::ranges::max(particles.weights);
    for (double& weight : particles.weights) weight /= greatest;
  }
  particles.accumulate();
  const Index chosen = particles.choose(random);
  for (Index n = particles.shared[chosen]; n < size; ++n) values[stretch.values[n]] = particles.values(chosen, n);
  return 1 - static_cast<double>(particles.shared[chosen]) / static_cast<double>(size);
}

void ParticleGibbs::tune(int most_particles, const RandomStream& stream, std::span<double> values) {
  constexpr int fewest_particles = 16;
  constexpr int trials = 6;
  constexpr double wanted_share = 0.85;  // Of the stretch that a trial renews: all but one trial renew it whole.
  for (std::size_t s = 0; s < stretches_.size(); ++s) {
    Stretch& stretch = stretches_[s];
    for (stretch.particles = fewest_particles; stretch.particles < most_particles; stretch.particles *= 2) {
      const RandomStream own = stream.child(s).child(stretch.particles);
      const double tolerated = (1 - wanted_share) * trials;
      double kept = 0;
      for (int trial = 0; trial < trials && kept <= tolerated; ++trial)
        kept += 1 - redraw(stretch, own.child(trial), values);
      if (kept <= tolerated) break;
    }
  }
}

void ParticleGibbs::sweep(const RandomStream& stream, std::span<double> values) const {
  for (std::size_t s = 0; s < stretches_.size(); ++s) redraw(stretches_[s], stream.child(s), values);
}

}  // namespace cyclothem
