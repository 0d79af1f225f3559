#pragma once

#include <filesystem>
#include <memory>

#include "models/model.hpp"

namespace cyclothem {

/// `type: image`: realizations that were made elsewhere, as the columns of a GSLIB grid.
struct ImageSpec {
  std::filesystem::path file;
};

std::unique_ptr<Model> build_model(const ImageSpec& spec, const Setting& setting);

}  // namespace cyclothem
