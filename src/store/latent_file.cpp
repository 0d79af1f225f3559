#include "store/latent_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text_file.hpp"
#include "store/axes.hpp"

namespace cyclothem {
namespace {

/// Another program's chunks need not be our tiles, and without a cache each would be unpacked for every tile in it.
h5::Handle open_with_cache(hid_t file, const char* name) {
  constexpr std::size_t slots = 4001;  // A prime, as HDF5 asks.
  constexpr std::size_t bytes = std::size_t{32} << 20U;
  const h5::Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  h5::check(H5Pset_chunk_cache(access, slots, bytes, H5D_CHUNK_CACHE_W0_DEFAULT));
  return h5::Handle(H5Dopen2(file, name, access));
}

}  // namespace

struct LatentFile::State {
  Location where;
  Grid grid;
  hsize_t fields = 0;
  Index realizations = 0;
  h5::Handle dataset;

  void guarded(const std::function<void()>& work) const {
    try {
      work();
    } catch (const h5::Error& error) {
      throw InputError(where, fmt::format("cannot read /latent: {}", error.what()));
    }
  }
};

LatentFile::LatentFile(const std::filesystem::path& path, const Grid& grid, Index fields)
    : state_(new State{{path.string()}, grid, static_cast<hsize_t>(fields)}) {
  State& state = *state_;
  read_first_bytes(path);  // It has plainer words than HDF5 for a missing file or a folder.
  h5::Extent shape;
  state.guarded([&] {
    const h5::Handle file = h5::open_file(path);
    if (!h5::has_dataset(file, "latent"))
      throw InputError(state.where, "the file has no /latent; a run stores that if its study has save: [latent]");
    state.dataset = open_with_cache(file, "latent");
    shape = h5::shape_of(state.dataset);
  });
  const h5::Extent wanted = tile_block({{0}, {state.fields}}, grid, {0, 0, grid.nx(), grid.ny()}).count;
  if (shape.empty() || !std::equal(shape.begin() + 1, shape.end(), wanted.begin(), wanted.end())) {
    throw InputError(state.where,
                     fmt::format("/latent has the shape [{}], but the study needs [realization, field, z, y, x] = "
                                 "[any, {}]",
                                 fmt::join(shape, ", "), fmt::join(wanted, ", ")));
  }
  if (shape[0] == 0 || shape[0] > limits::realizations) {
    throw InputError(state.where,
                     fmt::format("/latent has {} realizations; expected 1 to {}", shape[0], limits::realizations));
  }
  state.realizations = static_cast<Index>(shape[0]);
}

LatentFile::~LatentFile() = default;

Index LatentFile::realizations() const { return state_->realizations; }

void LatentFile::read(Index realization, const Tile& tile, std::span<float> values) const {
  const h5::Block leading{{static_cast<hsize_t>(realization), 0}, {1, state_->fields}};
  state_->guarded([&] {
    h5::read_block(state_->dataset, tile_block(leading, state_->grid, tile), H5T_NATIVE_FLOAT, values.data());
  });
}

}  // namespace cyclothem
