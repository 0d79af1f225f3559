#pragma once

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "support/scratch.hpp"
#include "wells/beds.hpp"
#include "wells/read_wells.hpp"

namespace cyclothem {

/// Reads synthetic files, and tells the wells as text that is easy to compare.
struct ReadsWells : testing::Test {
  Wells read(const std::string& text) {
    const TextFile file = decode_text("logs", text);
    return parse_wells({&file, 1}, collars, spec, names, log, surveys);
  }

  /// "A (10, 20): sand 9 to 7, clay 7 to 4; B ...", in elevations. The position is that of the first bed's top.
  [[nodiscard]] std::string told(const Wells& wells) const {
    std::vector<std::string> logs;
    for (const Well& well : wells.wells) {
      const std::vector<LoggedBed> beds = beds_of_well(well);
      std::vector<std::string> words;
      words.reserve(beds.size());
      const auto shown = [](double value) { return std::round(value * 1000) / 1000 + 0.0; };
      for (const LoggedBed& bed : beds)
        words.push_back(fmt::format("{} {} to {}", names.facies[bed.facies], shown(bed.top[2]), shown(bed.base[2])));
      if (!beds.empty())
        logs.push_back(fmt::format("{} ({}, {}): {}", well.name, shown(beds[0].top[0]), shown(beds[0].top[1]),
                                   fmt::join(words, ", ")));
    }
    return fmt::format("{}", fmt::join(logs, "; "));
  }

  std::string tell(const std::string& text) { return told(read(text)); }
  std::string refused(const std::string& text) {
    return refusal([&] { read(text); });
  }

  /// Those since the last call.
  std::string warnings() {
    const auto first = log.warnings().begin() + std::exchange(warnings_seen, std::ssize(log.warnings()));
    return fmt::format("{}", fmt::join(first, log.warnings().end(), "\n"));
  }

  const std::string by_depth = "well,x,y,elevation,top,base,facies\n";
  const std::string well_a = "A (10, 20): sand 9 to 7, clay 7 to 4";
  WellsSpec spec;
  Vocabulary names{{"sand", "clay", "gravel"}, {}};
  std::optional<TextFile> collars;
  std::optional<TextFile> surveys;
  Log log;
  Index warnings_seen = 0;
};

}  // namespace cyclothem
