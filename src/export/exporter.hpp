#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "core/log.hpp"
#include "export/export.hpp"

namespace cyclothem {

/// Writes realizations in one format, on the study's cells or onto a user's grid. It does not care where they come
/// from.
class Exporter {
 public:
  /// What the cells get that `OntoSpec::fill` is for.
  struct FillValues {
    Point conductivity{};
    double porosity = 0;
  };

  /// On the study's cells.
  explicit Exporter(ExportFormat format);
  /// Reads the grid and works out its overlap with the frame, which must outlive this. Throws an InputError if the grid
  /// is not of the format, misses the deposit, or has active cells beyond it and `onto` no facies for them.
  Exporter(ExportFormat format, const OntoSpec& onto, const FillValues& fill, const Frame& frame, Log& log);
  ~Exporter();
  Exporter(Exporter&& other) noexcept;

  /// Whether `check` can fail.
  [[nodiscard]] bool refuses_gaps() const;
  /// A realization may lack facies within the deposit. This throws the InputError that `write` would for it.
  void check(std::span<const std::uint8_t> facies, const std::string& title) const;

  /// Writes `stem` with the format's extension, or a folder of that name. Returns what a hook gets as its file.
  // NOLINTNEXTLINE(modernize-use-nodiscard): it is called for the files.
  std::filesystem::path write(const ExportedGrid& cells, const std::filesystem::path& stem) const;

  /// Of the user's grid and how it is filled, if there is one.
  [[nodiscard]] std::optional<std::uint64_t> fingerprint() const;

 private:
  struct Target;

  ExportFormat format_;
  std::unique_ptr<Target> target_;
};

}  // namespace cyclothem
