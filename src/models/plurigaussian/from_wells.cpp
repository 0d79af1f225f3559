#include "models/plurigaussian/from_wells.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "models/plurigaussian/fit/fit.hpp"
#include "models/plurigaussian/uncertainty.hpp"

namespace cyclothem {
namespace {

void take_shares(DiagenesisSpec& diagenesis, const Setting& setting, const Location& where) {
  const std::vector<std::string>& facies = setting.names.facies;
  Matrix<double> counts(std::ssize(facies), std::ssize(setting.names.overprints));
  for (const LoggedCell& cell : setting.cells) {
    if (cell.label.overprint != not_logged) ++counts(cell.label.facies, cell.label.overprint);
  }
  std::vector<double> taken(facies.size());
  for (Index n = 0; n < std::ssize(diagenesis.overprints); ++n) {
    auto& [name, high, hosts] = diagenesis.overprints[n];
    for (int f = 0, given = static_cast<int>(hosts.size()); f < counts.rows() && given == 0; ++f) {
      if (counts(f, n + 1) > 0) hosts.push_back({f, {}});
    }
    if (hosts.empty())
      throw InputError(where, fmt::format("model.diagenesis: {} is auto, but no well logs it", quote(name)));
    for (auto& [host, share, varying] : hosts) {
      if (varying) continue;
      const double logged = std::accumulate(counts.row(host).begin(), counts.row(host).end(), 0.0);
      if (!share && logged == 0) {
        throw InputError(where, fmt::format("model.diagenesis: the share of {} in {} is auto, but no well logs the "
                                            "diagenesis of that facies",
                                            quote(name), quote(facies[host])));
      }
      if (!share) share = counts(host, n + 1) / logged;
      if (taken[host] += *share; taken[host] > 1 + 1e-9) {
        throw InputError(where, fmt::format("model.diagenesis: the overprints of {} sum to {:g}; at most 1 is possible",
                                            quote(facies[host]), taken[host]));
      }
    }
  }
}

}  // namespace

void take_from_wells(PlurigaussianSpec& spec, const Setting& setting) {
  if (spec.proportions.empty() && !spec.trend && !spec.voronoi) {
    if (setting.cells.empty()) {
      throw InputError(spec.where,
                       "model.proportions must be given, since there are no logged cells to take them from");
    }
    spec.proportions = facies_shares(setting.cells, setting.names.facies.size());
    if (setting.parameter_sets > 1) spec.uncertain().sample_size = not_a_number;
  }
  if (spec.uncertainty && std::isnan(spec.uncertainty->sample_size) && !needs_search(spec)) {
    if (setting.cells.empty())
      throw InputError(spec.where, "model.uncertainty.sample_size is auto, but there are no wells");
    spec.uncertainty->sample_size = effective_sample_size(spec, setting);
  }
  if (spec.diagenesis) take_shares(*spec.diagenesis, setting, spec.where);
}

}  // namespace cyclothem
