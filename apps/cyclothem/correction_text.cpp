#include "correction_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text.hpp"

namespace cyclothem {

void tell_corrections(std::span<const CorrectedRealization> corrections, Json& json, std::string& text) {
  Json& list = json["corrections"] = Json::array();
  double moved = 0;
  CorrectionSize all;  // Sums, but for the largest change.
  for (const auto& [number, size] : corrections) {
    list.push_back({{"realization", number},
                    {"missed_cells", size.missed_cells},
                    {"largest_change", size.largest_change},
                    {"distance", size.distance},
                    {"unconditional_distance", size.missed_cells > 0 ? Json(size.unconditional_distance) : Json()},
                    {"implausible", size.implausible()}});
    moved += size.missed_cells > 0 ? 1 : 0;
    all.missed_cells += size.missed_cells;
    all.largest_change = std::max(all.largest_change, size.largest_change);
    all.distance += size.distance;
    all.unconditional_distance += size.unconditional_distance;
  }
  if (corrections.empty()) return;
  if (moved == 0) {
    text += "The given fields honour the wells, and are kept as they are\n";
    return;
  }
  const bool several = corrections.size() > 1;
  text += fmt::format(
      "The given fields missed {}{}, and were corrected by at most {:.2f} standard deviations in a well.\n"
      "They moved a {}distance of {:.1f}, where fields drawn with no regard to the wells move {:.1f}\n",
      counted(all.missed_cells, "logged cell"),
      several ? fmt::format(" in {} of {} realizations", moved, corrections.size()) : "", all.largest_change,
      several ? "mean " : "", all.distance / moved, all.unconditional_distance / moved);
}

}  // namespace cyclothem
