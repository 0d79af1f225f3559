#include "core/text.hpp"
#include "geo/gdal.hpp"
#include "wells/inspect.hpp"
#include "wells/reader.hpp"

namespace cyclothem {
namespace {

/// The wells that need GDAL: those in workbooks, and those in another coordinate system.
struct Workbooks : ReadsWells {
  void SetUp() override {
    if (!gdal::installed()) GTEST_SKIP() << "GDAL is not installed";
  }

  /// Packs each part so many times over.
  void write_archive(const std::string& name, const std::vector<std::pair<std::string, std::string>>& parts,
                     int copies = 1) {
    const gdal::Session session({}, "the test");
    spec.files = {scratch / name};
    for (const auto& [part, text] : parts) {
      gdal::Handle file = gdal::open_file(fmt::format("/vsizip/{}/{}", spec.files[0].string(), part).c_str(), "wb");
      gdal::Function<std::size_t(const void*, std::size_t, std::size_t, gdal::Handle)> write("VSIFWriteL");
      for (int copy = 0; copy < copies; ++copy) write(text.data(), 1, text.size(), file);
      gdal::close_file(file);
    }
  }

  /// An .xlsx file with a sheet for each table of commas.
  void write_book(const std::vector<std::pair<std::string, std::string>>& sheets) {
    std::vector<std::pair<std::string, std::string>> parts = {
        {"[Content_Types].xml",
         R"(<Types><Override ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/></Types>)"}};
    std::string names_xml;
    std::string links_xml;
    for (const auto& [name, table] : sheets) {
      std::string rows;
      int line = 0;
      for (const std::string_view row : split(table, '\n')) {
        rows += fmt::format(R"(<row r="{}">)", ++line);
        char column = 'A';
        for (const std::string_view cell : split(row, ',')) {
          const std::string value = parse_number(cell) ? fmt::format("><v>{}</v>", cell)
                                                       : fmt::format(R"( t="inlineStr"><is><t>{}</t></is>)", cell);
          rows += fmt::format(R"(<c r="{}{}"{}</c>)", column++, line, value);
        }
        rows += "</row>";
      }
      parts.emplace_back(fmt::format("xl/worksheets/{}.xml", name),
                         "<worksheet><sheetData>" + rows + "</sheetData></worksheet>");
      names_xml += fmt::format(R"(<sheet name="{0}" r:id="{0}"/>)", name);
      links_xml += fmt::format(
          R"(<Relationship Id="{0}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/{0}.xml"/>)",
          name);
    }
    parts.emplace_back("xl/workbook.xml", "<workbook><sheets>" + names_xml + "</sheets></workbook>");
    parts.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + links_xml + "</Relationships>");
    write_archive(fmt::format("book{}.xlsx", ++books), parts);
  }

  std::string tell_files() { return told(read_wells(spec, names, log)); }
  std::string refused_files() {
    return refusal([&] { tell_files(); });
  }

  Scratch scratch;
  int books = 0;
};

TEST_F(Workbooks, SheetsAreFoundByTheirHeadings) {
  write_book({{"Notes", "Synthetic"},
              {"Beds", "Site\n\n,Hole ID,From,To,Lithology\n,A,0,4,sand\n,A,4,10,clay"},
              {"Structures", "Hole ID,Depth,Dip,Azimuth\nA,3,10,10"},
              {"Shots", "Hole ID,Depth,Dip,Azimuth\nA,0,-30,0"},
              {"Holes", "Hole ID,Easting,Northing,RL,Depth,Description\nA,10,20,9,10,by the gate"}});
  EXPECT_EQ(tell_files(), well_a);
}

TEST_F(Workbooks, SeveralSheetsOfLogsNeedAChoice) {
  write_book({{"Driller", "Title\n\n" + by_depth + "A,10,20,9,0,x,sand"},
              {"Relogged", by_depth + "A,10,20,9,0,2,sand\nA,10,20,9,2,5,clay"}});
  EXPECT_THAT(refused_files(), HasSubstr("('Driller', 'Relogged'); choose one with wells.sheet"));
  spec.sheet = "relogged";
  EXPECT_EQ(tell_files(), well_a);
  spec.sheet = "Driller";
  EXPECT_THAT(refused_files(), HasSubstr("book1.xlsx[Driller]:4: well A: base is 'x'"));
  spec.sheet = "Relog";
  EXPECT_THAT(refused_files(), HasSubstr("there is no sheet 'Relog'"));
}

TEST_F(Workbooks, OtherArchivesAndHugeOnesAreRefused) {
  write_archive("other.zip", {{"logs.csv", by_depth}});
  EXPECT_THAT(refused_files(), HasSubstr("an archive (logs.csv)"));
  write_archive("huge.xlsx", {{"xl/workbook.xml", std::string(1 << 20, '0')}},
                static_cast<int>(limits::workbook_bytes >> 20U) + 1);
  EXPECT_THAT(refused_files(), HasSubstr("unpacks to more than the limit"));
}

TEST_F(Workbooks, LongitudesAreProjectedToTheirUtmZone) {
  for (const char* text : {"well,Latitude,Longitude,z_top,z_base,facies\nA,45,9,9,7,sand\nB,0,0,9,7,sand\n",
                           "well,lon,lat,z_top,z_base,facies\nA,9°00'E,45°00'N,9,7,sand\n"}) {
    spec = {};
    spec.files = {write_file(scratch / "logs.csv", text)};
    choose_grid_crs(spec, log);
    EXPECT_EQ(spec.grid_crs, "EPSG:32632");
    EXPECT_EQ(tell_files(), "A (500000, 4982950.4): sand 9 to 7");
  }
  spec.crs = "EPSG:4326";
  EXPECT_THAT(refused(by_depth + "A,-19.7,147.2,9,0,2,sand\n"), HasSubstr("swapped"));
}

}  // namespace
}  // namespace cyclothem
