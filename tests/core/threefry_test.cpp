#include "core/threefry.hpp"

#include <gmock/gmock.h>

namespace cyclothem {
namespace {

// The answers are those of Random123's threefry4x32_R with 16 rounds. Every stored seed depends on them.
TEST(Threefry, GivesTheAnswersOfItsAuthorsLibrary) {
  EXPECT_THAT(Threefry<16>::encrypt({}, {}), testing::ElementsAre(0x722edd8dU, 0xdd60c515U, 0x1d1cbcbaU, 0x9a6ba3cbU));
  EXPECT_THAT(Threefry<16>::encrypt({1, 2, 3, 4}, {0xffffffffU, 0x80000000U, 7, 0xdeadbeefU}),
              testing::ElementsAre(0x7a364cf7U, 0x7b5519d1U, 0x7b65d273U, 0x9b84d815U));
}

}  // namespace
}  // namespace cyclothem
