#include "inference/fit_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cyclothem {

void FitReport::add(const std::vector<FittedValue>& fitted, Log& log) {
  values.insert(values.end(), fitted.begin(), fitted.end());
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const auto& [key, value, reason] : fitted) {
    if (!reason.empty()) by_reason[reason].push_back(fmt::format("{} = {:g}", key, value));
  }
  for (const auto& [reason, keys] : by_reason) {
    log.warn(fmt::format("the fit cannot tell these, since {}, and takes: {}. Set them if you know better", reason,
                         fmt::join(keys, ", ")));
  }
}

}  // namespace cyclothem
