#include "core/table.hpp"

#include "core/number_reader.hpp"
#include "core/text.hpp"
#include "support/scratch.hpp"

namespace cyclothem {
namespace {

using namespace std::string_literals;

TEST(DecodeText, EveryEncodingAndLineEndGivesTheSameText) {
  for (const std::string& bytes : {"grès\n€\n"s, "\xef\xbb\xbfgrès\r\n€\r\n"s, "gr\xe8s\r\x80\r"s,
                                   "grès\r\r\n€\r\r\n\x1a"s, "\xff\xfeg\0r\0\xe8\0s\0\n\0\xac\x20\n\0"s,
                                   "\xfe\xff\0g\0r\0\xe8\0s\0\n\x20\xac\0\n"s, "g\0r\0\xe8\0s\0\n\0\xac\x20\n\0"s}) {
    EXPECT_EQ(decode_text("f", bytes).text, "grès\n€\n");
  }
}

TEST(DecodeText, TakesEachLineOfAMixedFileInItsOwnEncoding) {
  EXPECT_EQ(decode_text("f", "grès\ngr\xe8s\r\nsand\ngrès").text, "grès\ngrès\nsand\ngrès");
}

TEST(DecodeText, NamesWhatIsNotText) {
  EXPECT_THAT(refusal([] { decode_text("logs.xlsx", "PK\x03\x04...."); }),
              AllOf(HasSubstr("logs.xlsx"), HasSubstr("CSV")));
  EXPECT_THAT(refusal([] { decode_text("f", "abc\0\1def"s); }), HasSubstr("not text"));
  const Scratch folder;
  EXPECT_THAT(refusal([&] { read_text_file(write_file(folder / "big", std::string(2000, 'x')), 1000); }),
              HasSubstr("limit of 1 kB"));
}

TEST(Fold, IgnoresCaseSpacesAndTheCompositionOfAccents) {
  EXPECT_EQ(fold(" GRE\u0300S\u00a0 fin "), fold("grès fin"));
  EXPECT_NE(fold("grés"), fold("grès"));
}

Table table_of(const std::string& text) {
  return parse_table({"t.csv", text}, [](auto cells) {
    return static_cast<int>(std::ranges::count(cells, "a") + std::ranges::count(cells, "b"));
  });
}

TEST(ParseTable, KeepsQuotedTextAndCountsItsLines) {
  const Table table =
      table_of("A title; with, marks\n\na,b\n\"x,\"\"y\"\"\nz\",2\n# a comment\n,\na,b\n\"soft\" clay,\"\"\n");
  ASSERT_EQ(table.rows.size(), 2U);
  EXPECT_THAT(table.rows[0].cells, ElementsAre("x,\"y\"\nz", "2"));
  EXPECT_THAT(table.rows[1].cells, ElementsAre("\"soft\" clay", ""));
  EXPECT_EQ(table.rows[1].line, 9);
}

TEST(ParseTable, RefusesRowsThatDoNotFit) {
  EXPECT_THAT(refusal([] { table_of("a,b\n1,5,2\n"); }), HasSubstr("t.csv:2: 3 values under a header of 2"));
  EXPECT_THAT(refusal([] { table_of("a,b\n1,2\n\"open,2\n3,4\n"); }), HasSubstr("t.csv:3: a quote is never closed"));
  EXPECT_THAT(refusal([] { table_of("\n \n"); }), HasSubstr("empty"));
}

std::optional<double> first_number(const std::string& cell, const std::string& neighbour) {
  const Table table{"t", {}, {{1, {cell, neighbour}}}};
  return NumberReader(table, std::array{0, 1}).read(cell);
}

TEST(NumberReader, LetsTheTableDecideTheDecimalMark) {
  EXPECT_EQ(first_number("\u22121\u00a0234,5", "7"), -1234.5);
  EXPECT_EQ(first_number("1.234.567", "7"), 1234567);
  EXPECT_EQ(first_number("1,5E+02", "7"), 150);
  EXPECT_EQ(first_number("1,234", "0,5"), 1.234);
  EXPECT_EQ(first_number("1,234", "0.5"), 1234);
  EXPECT_EQ(first_number("1.234", "7"), 1.234);
  EXPECT_EQ(first_number("612.000", "0,5"), 612000);
  for (const char* bad : {"1,234", "12 34", "1.2.3", "nan", "inf", "1e999", "", "-", "0x10", "3 m"})
    EXPECT_EQ(first_number(bad, "7"), std::nullopt) << bad;
}

}  // namespace
}  // namespace cyclothem
