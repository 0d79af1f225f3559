#include "field/truncated/cluster_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <stdexcept>

#include "linalg/products.hpp"

namespace cyclothem {
namespace {

constexpr int partition_count = 4;
constexpr int least_sweeps =
    8;  // A value that is pressed against a bound forgets a third of its height in a trajectory.
constexpr int many_sweeps = 32;
constexpr int most_growths = 2;

/// Cuts columns across their longer extent, near the middle, until the parts are small enough.
struct Bisection {
  std::vector<std::array<double, 2>> places;
  std::vector<Index> sizes;
  Index most_values = 0;
  RandomStream stream;
  std::vector<std::vector<Index>> parts;

  void cut(std::span<Index> columns) {
    const Index values =
        std::accumulate(columns.begin(), columns.end(), Index{0}, [&](Index sum, Index c) { return sum + sizes[c]; });
    if (columns.size() <= 2 || values <= most_values) {
      parts.emplace_back(columns.begin(), columns.end());
      return;
    }
    const auto extent = [&](int axis) {
      const auto [least, most] = std::ranges::minmax(columns, {}, [&](Index c) { return places[c][axis]; });
      return places[most][axis] - places[least][axis];
    };
    const int axis = extent(0) > extent(1) ? 0 : 1;
    std::ranges::sort(columns, {}, [&](Index c) { return std::pair(places[c][axis], c); });
    const auto middle = static_cast<std::size_t>(std::lround(
        (0.35 + 0.3 * stream.child(columns.size()).uniform(columns.front())) * static_cast<double>(columns.size())));
    cut(columns.first(middle));
    cut(columns.subspan(middle));
  }
};

/// In the frame in which a structure is isotropic, turned by an angle.
std::vector<std::array<double, 2>> places_of(std::span<const Column> columns, const Structure& structure,
                                             const Grid& grid, double turn) {
  std::vector<std::array<double, 2>> places;
  for (const auto& [i, j] : columns) {
    const std::complex<double> along =
        std::complex(static_cast<double>(i) * grid.spacing[0], static_cast<double>(j) * grid.spacing[1]) *
        std::polar(1.0, -structure.angle);
    const std::complex<double> place =
        std::complex(along.real() / structure.scale[0], along.imag() / structure.scale[1]) * std::polar(1.0, turn);
    places.push_back({place.real(), place.imag()});
  }
  return places;
}

}  // namespace

ClusterSampler::ClusterSampler(const PriorAtData& whole, std::span<const Component> components, const Grid& grid,
                               std::span<const BoundedValue> data, const RandomStream& stream,
                               const SamplerOptions& options)
    : whole_(whole), components_(components), levels_(grid.nz()), forgotten_(options.forgotten) {
  Index values_a_cluster = options.values_a_cluster;
  for (std::size_t c = 0; c < components.size(); ++c) precisions_.push_back(whole.kriging(c).factor().inverse());
  ByColumn by_column(whole.columns().size());
  for (std::size_t n = 0; n < data.size(); ++n) by_column[whole.column_of(whole.positions()[n])].push_back(data[n]);
  partition(by_column, grid, values_a_cluster, stream);
  TrajectoryRecord record;
  GaussianState other;
  bool settled = cool(other, stream.child("other"), record) && cool(start_, stream.child("cooling"), record);
  // Clusters of four times the values cost about three times as much a sweep, and need a fifth of the sweeps.
  for (int growths = 0; settled; ++growths) {
    const bool last = growths == most_growths || clusters() < 16;
    const int most = last ? static_cast<int>(std::clamp<Index>(3 * clusters(), many_sweeps, 100)) : many_sweeps;
    settled = count_sweeps(other, most, stream.child("forgetting").child(growths), record);
    if (last || !residual_autocorrelation_) break;
    partition(by_column, grid, values_a_cluster *= 4, stream);
  }
  diagnostics_ = diagnostics_of(whole_, {whole_.bounds()}, record);
  diagnostics_.settled = settled;
  for (std::vector<Cluster>& clusters : partitions_) {
    for (Cluster& cluster : clusters) cluster.most_reflections *= 100;
  }
}

void ClusterSampler::partition(const ByColumn& data, const Grid& grid, Index values_a_cluster,
                               const RandomStream& stream) {
  std::vector<Index> sizes(data.size());
  std::ranges::transform(data, sizes.begin(), [](const auto& column) { return std::ssize(column); });
  partitions_.clear();
  for (int n = 0; n < partition_count; ++n) {
    Bisection bisection{places_of(whole_.columns(), components_.front().structure, grid, n * pi / 2 / partition_count),
                        sizes, values_a_cluster, stream.child("clusters").child(n)};
    std::vector<Index> order(data.size());
    std::iota(order.begin(), order.end(), 0);
    bisection.cut(order);
    partitions_.emplace_back();
    for (std::vector<Index>& part : bisection.parts) add_cluster(std::move(part), grid, data);
  }
}

void ClusterSampler::add_cluster(std::vector<Index> columns, const Grid& grid, const ByColumn& by_column) {
  std::ranges::sort(columns);
  Cluster& cluster = partitions_.back().emplace_back();
  std::vector<Matrix<double>> covariances;
  for (const Matrix<double>& precision : precisions_) {
    std::vector<Index>& sites = cluster.sites.emplace_back();
    for (Index first = 0; first < precision.rows(); first += std::ssize(by_column)) {
      for (const Index column : columns) sites.push_back(first + column);
    }
    Matrix<double> own(std::ssize(sites), std::ssize(sites));
    for (Index n = 0; n < std::ssize(own.values()); ++n)
      own.values()[n] = precision(sites[n / own.rows()], sites[n % own.rows()]);
    covariances.push_back(Cholesky(std::move(own)).inverse());
  }
  std::vector<BoundedValue> data;
  for (const Index column : columns) data.insert(data.end(), by_column[column].begin(), by_column[column].end());
  cluster.prior = std::make_unique<PriorAtData>(components_, grid, data, std::move(covariances));
  cluster.values = whole_.values_in(columns);
  cluster.most_reflections = 1e5 + 1e3 * static_cast<double>(cluster.values.size());
}

std::array<std::vector<double>, 2> ClusterSampler::split_coefficients(const Cluster& cluster,
                                                                      std::span<const double> coefficients) const {
  std::vector<double> own(cluster.prior->coefficients_size());
  std::vector<double> mean(own.size());
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const std::vector<Index>& sites = cluster.sites[c];
    const MatrixView<const double> all = whole_.planes(coefficients, c);
    Matrix<double> rows(std::ssize(sites), all.columns);
    for (Index n = 0; n < rows.rows(); ++n) std::ranges::copy(precisions_[c].row(sites[n]), rows.row(n).begin());
    Matrix<double> pulls(all.rows, rows.rows());
    multiply(all, rows.view(), pulls.view(), {.transpose_b = true});
    const MatrixView<double> own_planes = cluster.prior->planes<double>(own, c);
    const MatrixView<double> mean_planes = cluster.prior->planes<double>(mean, c);
    multiply(pulls.view(), cluster.prior->lateral_covariance(c).view(), own_planes);
    for (Index mode = 0; mode < all.rows; ++mode) {
      for (Index n = 0; n < rows.rows(); ++n) mean_planes(mode, n) = all(mode, sites[n]) - own_planes(mode, n);
    }
  }
  return {own, mean};
}

// A trajectory longer than a quarter turn overshoots the mean, which hurries the long waves along.
bool ClusterSampler::visit(const Cluster& cluster, GaussianState& state, double nugget, const RandomStream& stream,
                           TrajectoryRecord& record) const {
  const PriorAtData& prior = *cluster.prior;
  const auto [own_coefficients, mean_coefficients] = split_coefficients(cluster, state.coefficients);
  const std::vector<double> mean = prior.values_of(mean_coefficients);
  GaussianState own{mean, own_coefficients};
  LinearConstraints constraints{prior.bounds()};
  for (std::size_t n = 0; n < mean.size(); ++n) {
    own.values[n] = state.values[cluster.values[n]] - mean[n];
    constraints.bounds[n] = {constraints.bounds[n].lower - mean[n], constraints.bounds[n].upper - mean[n]};
  }
  TrajectoryRecord met;

  const bool ended =
      hmc_trajectory(prior, constraints, {1.7 + stream.uniform(0), nugget, cluster.most_reflections}, stream, own, met);

  record.work += met.work / met.time;
  for (std::size_t n = 0; n < mean.size(); ++n) {
    state.values[cluster.values[n]] =
        std::clamp(own.values[n] + mean[n], prior.bounds()[n].lower, prior.bounds()[n].upper);
    record.work += met.pushes[n] * mean[n] / met.time;
    record.by_value[cluster.values[n]] += met.by_value[n] / met.time;
  }
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const MatrixView<double> all = whole_.planes<double>(state.coefficients, c);
    const MatrixView<const double> moved = prior.planes<const double>(own.coefficients, c);
    const MatrixView<const double> centre = prior.planes<const double>(mean_coefficients, c);
    for (Index mode = 0; mode < all.rows; ++mode) {
      for (Index n = 0; n < moved.columns; ++n) all(mode, cluster.sites[c][n]) = moved(mode, n) + centre(mode, n);
    }
  }
  return ended;
}

bool ClusterSampler::sweep(int number, GaussianState& state, double nugget, const RandomStream& stream,
                           TrajectoryRecord& record) const {
  ++record.time;
  record.by_value.resize(state.values.size());
  const std::vector<Cluster>& clusters = partitions_[number % partition_count];
  for (std::size_t n = 0; n < clusters.size(); ++n) {
    if (!visit(clusters[n], state, nugget, stream.child(number).child(n), record)) return false;
  }
  return true;
}

// The planes start from their own law, so whatever the logs leave free is right from the first.
bool ClusterSampler::cool(GaussianState& state, const RandomStream& stream, TrajectoryRecord& record) const {
  constexpr int steps = 16;
  state = whole_.draw(stream);
  std::ranges::transform(whole_.bounds(), state.values.begin(), middle_of);
  for (int step = 0; step <= steps; ++step) {
    record = {};
    if (!sweep(step, state, std::pow(well_nugget, static_cast<double>(step) / steps), stream, record)) return false;
  }
  return true;
}

/// Between the fields in the wells' columns, on all levels: where no log reaches, they must forget too.
std::vector<double> ClusterSampler::gap_between(const GaussianState& one, const GaussianState& other) const {
  std::vector<double> coefficients(one.coefficients.size());
  std::ranges::transform(one.coefficients, other.coefficients, coefficients.begin(), std::minus());
  std::vector<double> gap;
  for (std::size_t c = 0; c < components_.size(); ++c) {
    Matrix<double> levels(levels_, precisions_[c].rows());
    components_[c].basis.expand(0, std::sqrt(components_[c].structure.variance),
                                whole_.planes<const double>(coefficients, c), levels.view(), false);
    gap.insert(gap.end(), levels.values().begin(), levels.values().end());
  }
  return gap;
}

// Two chains go on until little is left of the gap that they began with. The gap's mean is 0, so its regression on the
// first gap is a chain's correlation with its past. The start has by then forgotten its cooling too.
bool ClusterSampler::count_sweeps(GaussianState& other, int most, const RandomStream& stream,
                                  TrajectoryRecord& record) {
  const std::vector<double> first = gap_between(start_, other);
  const auto along_first = [&](const std::vector<double>& gap) {
    return std::inner_product(gap.begin(), gap.end(), first.begin(), 0.0);
  };
  double memory = 1;
  for (sweeps_ = 0; sweeps_ < most && (memory > forgotten_ || sweeps_ < least_sweeps); ++sweeps_) {
    if (sweeps_ == least_sweeps / 2) record = {};
    if (!sweep(sweeps_, start_, well_nugget, stream.child("start"), record) ||
        !sweep(sweeps_, other, well_nugget, stream.child("other"), record))
      return false;
    memory = along_first(gap_between(start_, other)) / along_first(first);
  }
  residual_autocorrelation_ = memory > forgotten_ ? std::optional(memory) : std::nullopt;
  return true;
}

GaussianState ClusterSampler::draw(const RandomStream& stream) const {
  GaussianState state = start_;
  TrajectoryRecord record;
  for (int n = 0; n < sweeps_; ++n) {
    if (!sweep(n, state, well_nugget, stream, record))
      throw std::runtime_error("the sampler at the wells is caught between its bounds");
  }
  return state;
}

}  // namespace cyclothem
