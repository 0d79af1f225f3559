#include <numeric>

#include "store/output_folder.hpp"
#include "store/part_writer.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

/// Fills a tile with 1, 2, 3 and so on, in each variable's own type.
void count_up(TileValues& values) {
  for (std::size_t n = 0; n < values.variables().size(); ++n)
    std::visit([](auto& array) { std::iota(array.begin(), array.end(), 1); }, values.array(n));
}

TEST(StoredVariables, AreWhateverAModelDescribes) {
  const Scratch folder;
  const Frame frame(Grid{{2, 1, 2}});
  FolderContents contents;
  contents.manifest.variables = {"facies", "grain_size", "sorting", "lobe"};
  const Layout layout{frame,
                      {{"facies", "sedimentary facies", {"a", "b", "c", "d", "e"}},
                       {"grain_size", "in phi units", {}, "mode", 2},
                       {"sorting", "of each mode at the top", {}, "mode", 2, false},
                       {.name = "lobe", .description = "number of the lobe", .whole_numbers = true}},
                      contents.manifest.identity()};
  const FolderPaths paths{folder.path()};
  Log log;
  OutputFolder output(paths, contents, {}, false, Communicator());
  TileValues values(layout.variables, 2);
  values.move_to({0, 0, 2, 1});
  count_up(values);
  PartWriter part(new_part_path(paths, 0), layout, Communicator());
  part.write(&values);
  part.finish(0);
  part.commit();
  EXPECT_THAT(output.gather(layout, {}, log), ElementsAre(0));

  EXPECT_THAT(stored<float>(folder.path(), "grain_size"), ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(stored<float>(folder.path(), "sorting"), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(stored<std::int64_t>(folder.path(), "lobe"), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(stored<std::int64_t>(folder.path(), "mode"), ElementsAre(1, 2));
  EXPECT_THAT(take_inventory(paths, contents.manifest, true).damage(), IsEmpty());

  const h5::Handle facies = h5::open_dataset(h5::open_file(paths.ensemble()), "facies");
  std::array<std::uint8_t, 2> valid_range{};
  h5::check(H5Aread(h5::Handle(H5Aopen(facies, "valid_range", H5P_DEFAULT)), H5T_NATIVE_UINT8, valid_range.data()));
  EXPECT_THAT(valid_range, ElementsAre(0, 4));
}

}  // namespace
}  // namespace cyclothem
