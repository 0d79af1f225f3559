#include "commands/project/site_data.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "commands/project/bounding_surfaces.hpp"
#include "core/bytes.hpp"
#include "geo/crs.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {
namespace {

/// A site as it travels.
struct SiteMessage {
  Wells wells;
  Matrix<double> top;
  Matrix<double> base;
  Matrix<std::uint8_t> outline;
  CoordinateSystem crs;
};

/// Packs values into bytes or unpacks them, so that one list of members serves both ways.
class SiteArchive {
 public:
  SiteArchive() = default;
  explicit SiteArchive(std::string_view bytes) : unread_(bytes) {}

  std::string packed;

  void pass(SiteMessage& site) {
    pass_all(site.wells.files, site.wells.wells, site.wells.notes, site.wells.soft, site.top, site.base, site.outline);
    pass_all(site.crs.name, site.crs.wkt, site.crs.unit, site.crs.grid_mapping, site.crs.parameters);
  }

 private:
  template <class... Values>
  void pass_all(Values&... values) {
    (pass(values), ...);
  }

  template <class T>
  void pass_plain(std::span<T> values) {
    unread_ ? take_bytes(*unread_, values) : append_bytes<T>(packed, values);
  }

  void pass(Well& well) { pass_all(well.name, well.segments, well.samples, well.open_bed, well.collar); }
  void pass(SoftFacies& soft) { pass_all(soft.named, soft.confidence, soft.weights); }
  void pass(std::pair<std::string, std::vector<double>>& named) { pass_all(named.first, named.second); }

  template <class T>
  void pass(Matrix<T>& matrix) {
    Index rows = matrix.rows();
    Index columns = matrix.columns();
    pass_all(rows, columns);
    matrix.reshape(rows, columns);
    pass_plain(matrix.values());
  }

  /// A plain value, a string or a vector.
  template <class T>
  void pass(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      pass_plain(std::span(&value, 1));
    } else {
      std::size_t size = value.size();
      pass(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        pass_plain(std::span(value.data(), size));
      } else {
        for (auto& item : value) pass(item);
      }
    }
  }

  std::optional<std::string_view> unread_;
};

void read_site(const Study& study, Setting& setting, double memory, Log& log) {
  const CoordinateSystem crs = describe_crs(study.crs, study.crs_where);
  if (!crs.name.empty() && crs.wkt.empty())
    log.warn("GDAL is not installed, so crs is not checked, and the output carries its name but not its definition");
  if (study.wells) {
    setting.wells = read_wells(*study.wells, setting.names, log);
    setting.wells.turn_onto(study.grid);
  }
  setting.frame = make_frame(study, setting.wells, memory, log);
  setting.frame.set_crs(crs);
}

void place_wells(const Study& study, Setting& setting, Log& log) {
  if (!setting.wells.soft.empty() && !study.model->takes_soft_logs()) {
    const bool any_left = setting.wells.forget_soft_rows();
    log.warn(
        fmt::format("this {} model cannot take soft rows, with a confidence below 1 or several facies, so they are "
                    "not logged{}",
                    study.model.type(), any_left ? "" : ". That leaves no log"));
    if (!any_left) return;
  }
  WellCells cells = find_well_cells(setting.wells, setting.frame, log);
  setting.cells = std::move(cells.logged);
  setting.soft = std::move(cells.soft);
}

}  // namespace

void load_site(const Study& study, Setting& setting, double memory, const Communicator& ranks, Log& log) {
  setting.names = {study.facies, study.model->overprint_names(), study.model->unit_names()};
  ranks.on_root([&] { read_site(study, setting, memory, log); });
  if (ranks.size() > 1) {
    SiteArchive sender;
    const Frame& frame = setting.frame;
    SiteMessage site{std::move(setting.wells), frame.top(), frame.base(), frame.outline(), frame.crs()};
    if (ranks.is_root()) sender.pass(site);
    sender.packed.resize(static_cast<std::size_t>(ranks.max(static_cast<double>(sender.packed.size()))));
    ranks.broadcast_bytes(std::as_writable_bytes(std::span(sender.packed)));
    if (!ranks.is_root()) SiteArchive(sender.packed).pass(site);
    setting.wells = std::move(site.wells);
    setting.frame = Frame(study.grid, study.layering, std::move(site.top), std::move(site.base));
    setting.frame.set_outline(std::move(site.outline));
    setting.frame.set_crs(std::move(site.crs));
  }
  ranks.together([&] { place_wells(study, setting, log); });
}

}  // namespace cyclothem
