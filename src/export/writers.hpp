#pragma once

#include <fmt/format.h>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/durable.hpp"
#include "export/export.hpp"
#include "regrid/upscaling.hpp"

namespace cyclothem {

// What the writers of each format share.

/// A file that gets its name when it is whole.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);

  void write(std::string_view bytes) {
    buffer_ += bytes;
    if (buffer_.size() > 1U << 16U) flush();
  }
  template <class Number>
  void number(Number value, char after) {
    fmt::format_to(std::back_inserter(buffer_), "{}", value);
    write({&after, 1});
  }
  std::filesystem::path finish();

 private:
  void flush();

  std::filesystem::path path_;
  Draft draft_;
  std::ofstream stream_;
  std::string buffer_;
};

/// The elevations of the cells' corners. On a stratigraphic grid a pillar takes the mean of the four columns around it.
class Corners {
 public:
  explicit Corners(const Frame& frame);
  /// The easting and northing of a pillar.
  [[nodiscard]] Point place(Index i, Index j) const {
    return grid_.to_world({grid_.origin[0] + static_cast<double>(i) * grid_.spacing[0],
                           grid_.origin[1] + static_cast<double>(j) * grid_.spacing[1], 0});
  }
  [[nodiscard]] double z(Index i, Index j, Index k) const;

 private:
  Grid grid_;
  Matrix<double> base_;
  Matrix<double> top_;
};

/// A user's name within one line of a file, where it can start no other.
std::string within_a_line(std::string text);

/// "0 sand, 1 clay", counted from `first`, in lines that begin with `comment`.
std::string legend_of(std::span<const std::string> labels, int first, std::string_view comment);

/// The first array of a realization, as bytes.
std::vector<std::uint8_t> facies_codes(const ExportedGrid& cells);
/// A view of those codes, and of the realization's conductivities and porosity.
FineCells fine_cells(const ExportedGrid& cells, std::span<const std::uint8_t> facies);

std::filesystem::path write_vtk(const ExportedGrid& cells, const std::filesystem::path& stem);
std::filesystem::path write_grdecl(const ExportedGrid& cells, const std::filesystem::path& stem);
std::filesystem::path write_eclipse(const ExportedGrid& cells, const std::filesystem::path& folder);
std::filesystem::path write_modflow(const ExportedGrid& cells, const std::filesystem::path& folder);

}  // namespace cyclothem
