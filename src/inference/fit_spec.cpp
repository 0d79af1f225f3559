#include "inference/fit_spec.hpp"

#include <fmt/format.h>

namespace cyclothem {

std::string FitSpec::chain_settings() const {
  return fmt::format("{} {} {} {}", chains.value_or(-1), iterations.value_or(-1), warmup.value_or(-1),
                     draws.value_or(-1));
}

Keys fit_keys(FitSpec& spec) {
  return Keys()
      .value("chains", spec.chains, parse::whole(1, 1000))
      .value("iterations", spec.iterations, parse::whole(1, 100'000'000))
      .value("warmup", spec.warmup, parse::whole(0, 100'000'000))
      .value("draws", spec.draws, parse::whole(4, 1'000'000))
      .file("image", spec.image)
      .file("pairs", spec.pairs);
}

}  // namespace cyclothem
