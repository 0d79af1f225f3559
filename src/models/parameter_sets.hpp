#pragma once

#include <functional>
#include <memory>

#include "models/model.hpp"

namespace cyclothem {

/// Sets stay ready while they fit in this. They come round in turn, so it is the first ones that are worth keeping.
constexpr double most_kept_set_bytes = 4e8;

/// A model whose realizations also carry the uncertainty of its fitted values. Realization i comes from set i modulo
/// `sets`, which `build_drawn` makes from a stream of its own when it is first needed. `best` has the values that fit
/// best, and answers all questions about the model as a whole. Sets that do not fit in `most_kept_bytes` are made anew
/// each time.
std::unique_ptr<Model> with_parameter_sets(std::unique_ptr<Model> best, Index sets, double most_kept_bytes,
                                           std::function<std::unique_ptr<Model>(const RandomStream&)> build_drawn);

}  // namespace cyclothem
