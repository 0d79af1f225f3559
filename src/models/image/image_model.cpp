
#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "grid/image.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {
namespace {

struct ImageSpec {
  std::filesystem::path file;
};

class ImageModel : public Model {
 public:
  ImageModel(const ImageSpec& spec, const Setting& setting)
      : setting_(setting),
        file_(spec.file.string()),
        images_(parse_images(read_text_file(spec.file), setting.grid(), std::ssize(setting.names.facies),
                             setting.realizations)) {
    const Grid& grid = setting.grid();
    for (Index n = 0; n < setting.realizations; ++n) {
      for (const auto& [column, k, label, well, source] : setting.cells) {
        if (images_[n][(k * grid.ny() + column.j) * grid.nx() + column.i] == label.facies) continue;
        throw InputError(setting.wells.locate(source),
                         fmt::format("well {}: column {} of {} has another facies in cell ({}, {}, {}). An image "
                                     "cannot be conditioned; leave the wells out",
                                     setting.wells.wells[well].name, n + 1, file_, column.i, column.j, k));
      }
    }
  }

  [[nodiscard]] std::vector<Variable> variables() const override { return {setting_.facies_variable()}; }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    Fingerprint hash;
    for (const std::vector<std::uint8_t>& image : images_) {
      for (const std::uint8_t code : image) hash.add(code);
    }
    return {{"model.file", hash.value()}};
  }

  [[nodiscard]] double memory(int /*ranks*/) const override {
    return 4 * static_cast<double>(std::ssize(images_) * setting_.grid().size());
  }

  bool review(const RandomStream& /*stream*/, Log& log) override {
    if (std::ssize(images_) > setting_.realizations)
      log.note(fmt::format("{} has {}, and realizations takes only the first {}", file_,
                           counted(std::ssize(images_), "column"), setting_.realizations));
    return true;
  }

  void prepare(const Communicator& /*group*/, const RandomStream& stream, Log& log) override { review(stream, log); }
  void choose(std::int64_t number) override { chosen_ = number % setting_.realizations; }
  void draw(const RandomStream& /*stream*/) override {}

  void fill(TileValues& values) override {
    const Grid& grid = setting_.grid();
    const Tile& tile = values.tile();
    for (Index row = 0; row < grid.nz() * tile.ny; ++row) {
      std::copy_n(&images_.at(chosen_)[(row / tile.ny * grid.ny() + tile.j + row % tile.ny) * grid.nx() + tile.i],
                  tile.nx, &values.codes("facies")[row * tile.nx]);
    }
  }

 private:
  const Setting& setting_;
  std::string file_;
  std::vector<std::vector<std::uint8_t>> images_;
  std::int64_t chosen_ = 0;
};

/// `type: image`: realizations that were made elsewhere, as the columns of a GSLIB grid.
class ImageDefinition : public DefinitionOf<ImageDefinition, ImageSpec> {
 public:
  Keys keys(const FaciesList& /*facies*/) override { return Keys().file("file", spec.file).required(); }
  [[nodiscard]] std::unique_ptr<Model> build(const Setting& setting) const override {
    return std::make_unique<ImageModel>(spec, setting);
  }
};

const bool image_registered = register_model<ImageDefinition>("image");

}  // namespace

}  // namespace cyclothem
