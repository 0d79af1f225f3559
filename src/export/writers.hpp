#pragma once

#include <fmt/format.h>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <string_view>

#include "core/durable.hpp"
#include "export/export.hpp"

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
  [[nodiscard]] double x(Index i) const { return grid_.origin[0] + static_cast<double>(i) * grid_.spacing[0]; }
  [[nodiscard]] double y(Index j) const { return grid_.origin[1] + static_cast<double>(j) * grid_.spacing[1]; }
  [[nodiscard]] double z(Index i, Index j, Index k) const;

 private:
  Grid grid_;
  Matrix<double> base_;
  Matrix<double> top_;
};

/// A user's name within one line of a file, where it can start no other.
std::string within_a_line(std::string text);

/// "0 sand, 1 clay", counted from `first`, in lines that begin with `comment`.
std::string legend_of(const CellArray& array, int first, std::string_view comment);

std::filesystem::path write_vtk(const ExportedGrid& cells, const std::filesystem::path& stem);
std::filesystem::path write_grdecl(const ExportedGrid& cells, const std::filesystem::path& stem);
std::filesystem::path write_modflow(const ExportedGrid& cells, const std::filesystem::path& folder);

}  // namespace cyclothem
