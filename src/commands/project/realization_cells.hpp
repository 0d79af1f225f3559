#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "commands/project/project.hpp"
#include "export/exporter.hpp"
#include "flow/properties.hpp"

namespace cyclothem {

/// A variable's codes on a rectangle of one realization, as [z, column]. Empty if it has no such variable.
using CodeSource = std::function<std::vector<std::uint8_t>(std::string_view variable, const Tile& area)>;

/// Makes of a realization's codes, stored or just drawn, what flow and exports take.
class RealizationCells {
 public:
  RealizationCells(const Project& project, Log& log);

  /// Draws a realization's conductivities on ranks that will all ask for its properties, and share the kriging of its
  /// measurements. The values are those that each would get alone. Collective.
  void draw(std::int64_t number, const CodeSource& codes, const Communicator& group);
  /// The study must have a `flow`. One number must always come with the same codes.
  [[nodiscard]] Properties properties(std::int64_t number, const Tile& area, const CodeSource& codes);
  /// All that an export of one realization holds.
  [[nodiscard]] ExportedGrid whole(std::int64_t number, const CodeSource& codes);

  [[nodiscard]] Index measurements() const { return std::ssize(measured_); }
  /// How many of them fall where this realization has no log-normal conductivity.
  [[nodiscard]] Index unused_measurements(const CodeSource& codes) const;
  /// For the sum of those over some realizations, unless it is 0.
  void warn_of_unused(Index unused, Index realizations, Log& log) const;

 private:
  [[nodiscard]] std::vector<MeasuredMaterial> measured_materials(const CodeSource& codes) const;

  const Project& project_;
  std::optional<Materials> materials_;
  std::vector<MeasuredCell> measured_;
  std::optional<std::int64_t> drawn_;  ///< The realization that `materials_` has in hand.
};

/// Warns of what the study's `flow` leaves out of a simulator's files. Throws an InputError if `onto` does not fit.
Exporter make_exporter(const Project& project, ExportFormat format, const std::optional<OntoSpec>& onto, Log& log);

}  // namespace cyclothem
