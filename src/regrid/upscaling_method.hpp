#pragma once

#include <array>

namespace cyclothem {

/// How a cell of a simulation grid gets its conductivity: as the geometric mean of the Cardwell–Parsons bounds, or from
/// the flow through it.
enum class UpscalingMethod { bounds, flow };

constexpr std::array<const char*, 2> upscaling_method_names = {"bounds", "flow"};

}  // namespace cyclothem
