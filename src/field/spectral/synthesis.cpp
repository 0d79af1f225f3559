#include "field/spectral/synthesis.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cyclothem {
namespace {

/// Up to these, whole fields take at most 256 MB, and the product along y is still cheaper than ShortWaves.
bool suits_whole_fields(const Grid& grid, int fields) {
  return grid.ny() <= 256 && grid.size() <= (Index{1} << 24) && fields * grid.size() <= (Index{1} << 26);
}

}  // namespace

Synthesis::Synthesis(std::span<const Component> components, int fields, const Grid& grid)
    : components_(components), grid_(grid), whole_(fields) {
  for (std::size_t c = 0; c < components.size(); ++c) {
    spectra_.emplace_back(components[c].structure, grid, components[c].lateral_views);
    if (is_whole(c)) whole_[components[c].uses.front().field].components.push_back(c);
  }
}

bool Synthesis::is_whole(std::size_t component) const {
  return components_[component].basis.is_markov() && suits_whole_fields(grid_, static_cast<int>(whole_.size()));
}

double Synthesis::memory() const {
  double bytes = 0;
  for (const WholeField& field : whole_) bytes += field.components.empty() ? 0 : 4 * static_cast<double>(grid_.size());
  for (std::size_t c = 0; c < components_.size(); ++c) {
    const Index modes = is_whole(c) ? 1 : components_[c].basis.modes();
    bytes += components_[c].basis.memory() + Planes::memory(spectra_[c], grid_, modes) +
             4 * static_cast<double>(modes * Tiling(grid_).largest().columns());
  }
  return bytes;
}

void Synthesis::prepare(Log& log) {
  if (!planes_.empty()) return;
  const auto review = [&](double misfit, std::size_t component) {
    if (misfit <= 3) return;
    log.warn(
        fmt::format("the lateral covariance of field {} is reproduced only to {:.2g}; it is too narrow or too rough "
                    "for these cells",
                    components_[component].source + 1, misfit * 1e-3));
  };
  planes_.resize(components_.size());
  for (std::size_t c = 0; c < components_.size(); ++c) {
    if (!is_whole(c)) review(planes_[c].emplace(spectra_[c], grid_).harmonics().misfit(), c);
  }
  for (WholeField& field : whole_) {
    if (field.components.empty()) continue;
    std::vector<LatticeSpectrum> spectra;
    std::vector<MarkovField::Term> terms;
    for (const std::size_t c : field.components) {
      spectra.push_back(spectra_[c]);
      terms.push_back({components_[c].uses.front().weight, components_[c].basis.autoregression()});
    }
    review(field.generator.emplace(spectra, std::move(terms), grid_).misfit(), field.components.front());
  }
}

Planes* Synthesis::planes_of(std::size_t component, const RandomStream& stream) {
  std::optional<Planes>& planes = planes_.at(component);
  if (!planes) return nullptr;
  planes->draw(stream.child("planes").child(component), components_[component].basis.modes());
  return &*planes;
}

std::span<float> Synthesis::room_for_whole(int field, const RandomStream& stream) {
  WholeField& own = whole_[field];
  if (!own.components.empty()) own.values.resize(grid_.size());
  own.stream_mark = stream.uniform(0);
  return own.values;
}

std::span<float> Synthesis::whole(int field, const RandomStream& stream) {
  WholeField& own = whole_[field];
  if (!own.components.empty() && own.stream_mark != stream.uniform(0))
    own.generator.value().draw(stream.child("levels").child(field), room_for_whole(field, stream));
  return own.values;
}

void Synthesis::evaluate(const RandomStream& stream, const Tile& tile, std::span<float> values,
                         const PlanesHook& hook) {
  const auto on_tile = [&](int field) {
    return MatrixView<float>{&values[field * grid_.nz() * tile.columns()], grid_.nz(), tile.columns()};
  };
  std::vector<bool> started(whole_.size());
  for (int field = 0; field < std::ssize(whole_); ++field) {
    const std::span<const float> all = whole(field, stream);
    started[field] = !all.empty();
    for (Index row = 0; row < grid_.nz() * tile.ny && !all.empty(); ++row) {
      std::copy_n(&all[(row / tile.ny * grid_.ny() + tile.j + row % tile.ny) * grid_.nx() + tile.i], tile.nx,
                  on_tile(field).data + row * tile.nx);
    }
  }
  for (std::size_t c = 0; c < components_.size(); ++c) {
    Planes* planes = planes_of(c, stream);
    for (Index view = 0; planes != nullptr && view < std::ssize(components_[c].lateral_views); ++view) {
      planes->on_tile(tile, view, on_tile_);
      hook(c, view, on_tile_);
      for (const Component::Use& use : components_[c].uses) {
        if (use.lateral_view != view) continue;
        components_[c].basis.expand(use.vertical_view, use.weight, on_tile_.view(), on_tile(use.field),
                                    started[use.field]);
        started[use.field] = true;
      }
    }
  }
}

}  // namespace cyclothem
