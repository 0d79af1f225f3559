#include "models/plurigaussian/overprint_shares.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <vector>

#include "core/text.hpp"
#include "grid/cube_name.hpp"
#include "models/plurigaussian/proportion_curve.hpp"

namespace cyclothem {
namespace {

Trend share_in_cube(const std::filesystem::path& path, const Setting& setting) {
  return Trend([path, &setting, read = setting.open_values(path)](const Tile& tile) {
    const std::vector<float> values = read(tile);
    Matrix<double> shares(std::ssize(values), 1);
    for (Index cell = 0; cell < shares.rows(); ++cell) {
      const Column column = tile.column(cell % tile.columns());
      const Index k = cell / tile.columns();
      if (values[cell] >= 0 && values[cell] <= 1) {
        shares(cell, 0) = values[cell];
      } else if (setting.frame.active(column).holds(k)) {
        throw InputError({path.string()},
                         fmt::format("/value at z {}, y {}, x {} must be a share from 0 to 1, but is {:g}", k, column.j,
                                     column.i, values[cell]));
      }
    }
    return shares;
  });
}

/// Its first column is the share of an overprint in its host.
Trend one_varying_share(const VaryingShare& spec, const Label& label, const Setting& setting, const Location& where) {
  if (is_cube_name(spec.file)) return share_in_cube(spec.file, setting);
  if (!spec.file.empty()) return Trend(parse_share_curve(read_text_file(spec.file), setting.grid()));
  std::vector<LoggedCell> in_host;  // As logs of two facies: with the overprint, and without.
  for (const LoggedCell& cell : setting.cells) {
    if (cell.label.facies == label.facies && cell.label.overprint != not_logged)
      in_host.emplace_back(cell).label = {cell.label.overprint == label.overprint ? 0 : 1};
  }
  if (in_host.empty()) {
    throw InputError(
        where,
        fmt::format("model.diagenesis: the share of {} in {} comes from the wells, but none logs the "
                    "diagenesis of that facies",
                    quote(setting.names.overprints[label.overprint]), quote(setting.names.facies[label.facies])));
  }
  return moving_average_trend(in_host, setting.grid(), 2, spec.smoothing, spec.scale);
}

/// The leaves of one facies, and the shares among them that vary.
struct HostShares {
  struct Varying {
    Index leaf;
    bool from_wells;
    Trend share;
  };

  /// Sets this host's columns of `shares`, which start as the rule's.
  void fill(const Tile& tile, Matrix<double>& shares) const {
    constexpr double rounding = 1e-3;  // Of shares in files that are meant to sum to 1.
    std::vector<Matrix<double>> values;
    values.reserve(varying.size());
    for (const Varying& one : varying) values.push_back(one.share.on_tile(tile));
    for (Index cell = 0; cell < shares.rows(); ++cell) {
      double given = fixed;
      double estimated = 0;
      for (std::size_t n = 0; n < varying.size(); ++n)
        (varying[n].from_wells ? estimated : given) += values[n](cell, 0);
      if (given > 1 + rounding) {
        const Column column = tile.column(cell % tile.columns());
        throw InputError(where,
                         fmt::format("model.diagenesis: the overprints of {} sum to {:g} in the cell [z, y, x] = "
                                     "[{}, {}, {}]; at most 1 is possible",
                                     quote(name), given, cell / tile.columns(), column.j, column.i));
      }
      const double room = std::max(1 - given, 0.0);
      for (std::size_t n = 0; n < varying.size(); ++n)
        shares(cell, varying[n].leaf) =
            values[n](cell, 0) * (varying[n].from_wells && estimated > room ? room / estimated : 1);
      shares(cell, unaltered) = std::max(room - estimated, 0.0);
    }
  }

  std::string name;
  Location where;
  Index unaltered = 0;  ///< That leaf.
  double fixed = 0;     ///< The sum of the shares that do not vary.
  std::vector<Varying> varying;
};

std::vector<HostShares> hosts_whose_shares_vary(const DiagenesisSpec& diagenesis, const TruncationRule& rule,
                                                const Setting& setting, const Location& where) {
  std::vector<HostShares> hosts;
  hosts.reserve(setting.names.facies.size());
  for (const std::string& name : setting.names.facies) hosts.push_back({name, where});
  for (Index n = 0; n < std::ssize(rule.leaves()); ++n) {
    const Label& label = rule.leaves()[n].label;
    HostShares& host = hosts[label.facies];
    if (label.overprint == 0) {
      host.unaltered = n;
      continue;
    }
    const std::optional<VaryingShare>& varying =
        std::ranges::find(diagenesis.overprints[label.overprint - 1].hosts, label.facies, &OverprintSpec::Host::facies)
            ->varying;
    if (varying) {
      host.varying.push_back({n, varying->file.empty(), one_varying_share(*varying, label, setting, where)});
    } else {
      host.fixed += rule.leaves()[n].share;
    }
  }
  std::erase_if(hosts, [](const HostShares& host) { return host.varying.empty(); });
  return hosts;
}

}  // namespace

std::optional<Trend> make_overprint_shares(const PlurigaussianSpec& spec, const TruncationRule& rule,
                                           const Setting& setting) {
  if (!spec.diagenesis) return std::nullopt;
  const std::vector<HostShares> hosts = hosts_whose_shares_vary(*spec.diagenesis, rule, setting, spec.where);
  if (hosts.empty()) return std::nullopt;
  std::vector<double> constant(rule.leaves().size());
  std::ranges::transform(rule.leaves(), constant.begin(), &TruncationRule::Leaf::share);
  const auto on_tile = [hosts, constant, levels = setting.grid().nz()](const Tile& tile) {
    Matrix<double> shares(levels * tile.columns(), std::ssize(constant));
    for (Index cell = 0; cell < shares.rows(); ++cell) std::ranges::copy(constant, shares.row(cell).begin());
    for (const HostShares& host : hosts) host.fill(tile, shares);
    return shares;
  };
  const bool lateral = std::ranges::any_of(hosts, [](const HostShares& host) {
    return std::ranges::any_of(host.varying,
                               [](const HostShares::Varying& one) { return one.share.varies_laterally(); });
  });
  return lateral ? Trend(on_tile) : Trend(on_tile({}));
}

PlurigaussianSpec with_typical_shares(PlurigaussianSpec spec, const Setting& setting) {
  for (int n = 0; spec.diagenesis && n < std::ssize(spec.diagenesis->overprints); ++n) {
    for (OverprintSpec::Host& host : spec.diagenesis->overprints[n].hosts) {
      if (!host.varying) continue;
      std::vector<LoggedCell> cells;
      std::ranges::copy_if(setting.cells, std::back_inserter(cells),
                           [&](const LoggedCell& cell) { return cell.label.facies == host.facies; });
      const Trend share = one_varying_share(*host.varying, {host.facies, n + 1}, setting, spec.where);
      const Column middle{setting.grid().nx() / 2, setting.grid().ny() / 2};
      const std::vector<double> values = column_of(cells.empty() ? share.in_column(middle) : share.at(cells), 0);
      host.share = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    }
  }
  return spec;
}

}  // namespace cyclothem
