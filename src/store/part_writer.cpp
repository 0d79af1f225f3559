#include "store/part_writer.hpp"

#include <optional>
#include <variant>

#include "core/durable.hpp"
#include "store/axes.hpp"
#include "store/folder_alias.hpp"
#include "store/stored_file.hpp"

namespace cyclothem {
namespace {

const void* elements_of(const TileValues::Array& array) {
  return std::visit([](const auto& elements) -> const void* { return elements.data(); }, array);
}

}  // namespace

struct PartWriter::State {
  std::filesystem::path path;
  const Layout& layout;
  Communicator group;
  std::optional<Draft> draft;  ///< The root's.
  std::filesystem::path draft_path;
  std::optional<FolderAlias> folder;  ///< If the file is written through MPI-IO.
  h5::Handle file;
  std::vector<h5::Handle> datasets;
  std::vector<std::int64_t> numbers;
  std::size_t room = 0;  ///< The realizations that the datasets have been extended to.

  void guarded(const std::function<void()>& work) const {
    // A rank that fails inside a collective write leaves the others waiting there. After a minute it ends the job.
    constexpr double patience = 60;
    group.together(
        [&] {
          try {
            work();
          } catch (const h5::Error& error) {
            throw std::runtime_error("cannot write to " + path.parent_path().string() + ": " + error.what());
          }
        },
        patience);
  }
};

PartWriter::PartWriter(const std::filesystem::path& path, const Layout& layout, const Communicator& group)
    : state_(new State{path, layout, group}) {
  State& state = *state_;
  group.on_root([&] { state.draft.emplace(path); });
  state.draft_path = path.string() + std::string(draft_suffix);
  if (group.size() > 1) group.together([&] { state.folder.emplace(path.parent_path()); });
  state.guarded([&] {
    state.file = h5::create_file(state.folder ? *state.folder / state.draft_path.filename() : state.draft_path, group);
    h5::set_attribute(state.file, "identity", layout.identity);
    for (const Variable& variable : layout.variables) {
      state.datasets.push_back(create_variable(state.file, variable, layout.frame.grid(), 0, true));
    }
  });
}

PartWriter::~PartWriter() = default;

void PartWriter::write(const TileValues* values) {
  State& state = *state_;
  const std::size_t position = state.numbers.size();
  for (std::size_t n = 0; n < state.datasets.size(); ++n) {
    const Variable& variable = state.layout.variables[n];
    const hid_t type = stored_type(variable);
    state.guarded([&] {
      if (state.room == position) {
        h5::Extent shape = h5::shape_of(state.datasets[n]);
        shape[0] = position + 1;
        h5::check(H5Dset_extent(state.datasets[n], shape.data()));
      }
      if (values == nullptr) return h5::write_block(state.datasets[n], {}, type, nullptr);
      h5::write_block(state.datasets[n],
                      realization_block(variable, position, state.layout.frame.grid(), values->tile()), type,
                      elements_of(values->array(n)));
    });
  }
  state.room = position + 1;
}

void PartWriter::finish(std::int64_t number) { state_->numbers.push_back(number); }

void PartWriter::commit() {
  State& state = *state_;
  if (state.numbers.empty()) return;
  state.guarded([&] {
    h5::write_whole(state.file, "realization", H5T_NATIVE_INT64, {state.numbers.size()}, state.numbers.data(),
                    state.group.is_root())
        .close();
    for (h5::Handle& dataset : state.datasets) dataset.close();
    // Each node holds its own share in its cache, which the root's sync would not reach.
    if (state.group.size() > 1) h5::check(H5Fflush(state.file, H5F_SCOPE_GLOBAL));
    state.file.close();
  });
  // MPI-IO can lose a write to a full disk in silence.
  state.guarded([&] {
    if (!state.draft) return;
    std::vector<std::string> names;
    for (const Variable& variable : state.layout.variables) names.push_back(variable.name);
    const StoredFile written(state.draft_path, names, state.layout.identity);
    for (std::size_t position = 0; position < state.numbers.size(); ++position)
      written.visit_chunks(position, [](auto&&...) {});
    state.draft->publish();
  });
}

double PartWriter::bytes_a_realization() const {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(state_->draft_path, error);
  return error || state_->numbers.empty() ? 0 : static_cast<double>(size) / static_cast<double>(state_->numbers.size());
}

}  // namespace cyclothem
