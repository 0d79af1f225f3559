#include "wells/reader.hpp"

namespace cyclothem {
namespace {

struct Formats : ReadsWells {
  Formats() { spec.rename = {{"1", "sand"}, {"2", "clay"}}; }

  static std::string las(const std::string& version, const std::string& name, const std::string& parameters) {
    return fmt::format(
        "~V\nVERS. {} :\n~W\nNULL. -999.25 : NULL\n{}\n~P\nX.M 10 :\nY.M 20 :\n{}\n~C\nDEPT.M :\nFACIES. :\n"
        "~A\n0.5 1\n1.5 1\n2.5 2\n3.5 2\n4.5 2\n",
        version, name, parameters);
  }
};

TEST_F(Formats, LasNamesKeepTheirSpacesInEitherPlace) {
  for (const auto& [version, line] : {std::pair("1.2", "WELL. WELL : A 1"),
                                      {"1.20", "WELL.   A 1 : WELL"},
                                      {"1.2", "WELL. : A 1"},
                                      {"2.0", "WELL. A 1 : Well: its name"},
                                      {"2.0", "WELL.A 1: WELL"}})
    EXPECT_EQ(tell(las(version, line, "EKB.M 9 :")), replaced(well_a, "A", "A 1")) << line;
}

TEST_F(Formats, ALasDatumIsWhatTheFileNames) {
  for (const char* datum : {"LMF. GL :\nEKB.M 12 :\nEGL.M 9 :", "DREF. Kelly Bushing :\nEDF.M 8 :\nEKB.M 9 :",
                            "LMF. D.F. :\nEKB.M 10 :\nEDF.M 9 :", "LMF. KB :\nEPD.M 6 :\nAPD.M 3 :\nEGL.M 6 :",
                            "LMF. KB :\nPDAT. MSL :\nAPD.M 9 :", "EREF.M 9 :\nEKB.M 10 :",
                            "LMF. GL :\nPDAT. GL :\nEPD. 9 m :", "EPD.M 0 :\nAPD.M 0 :\nEKB.M -999.25 :\nEGL.M 9 :"}) {
    EXPECT_EQ(tell(las("2.0", "WELL. A :", datum)), well_a) << datum;
    EXPECT_EQ(warnings(), "") << datum;
  }
  EXPECT_EQ(tell(las("2.0", "WELL. A :", "LMF. KB :\nEPD.M -3 :\nAPD.M 3 :")),
            "A (10, 20): sand 0 to -2, clay -2 to -5");
  const Wells guessed = read(las("2.0", "WELL. A :", "EKB.M 9 :\nEGL.M 6 :"));
  EXPECT_EQ(told(guessed), well_a);
  EXPECT_EQ(guessed.wells[0].collar, (Point{10, 20, 6}));
  EXPECT_THAT(warnings(), HasSubstr("EKB is taken, and not EGL"));
  EXPECT_EQ(read(las("2.0", "WELL. A :", "EKB.M 9 :")).wells[0].collar, std::nullopt);
  EXPECT_THAT(refused(las("2.0", "WELL. A :", "LMF. KB :\nEGL.M 6 :")),
              HasSubstr("LMF is 'KB', whose elevation the file lacks"));
}

TEST_F(Formats, LasRowsMayHaveNoPosition) {
  const std::string text =
      "~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\nWELL. A :\nEGL.M 9 :\n~C\nDEPT.M :\nX.M :\nY.M :\nFACIES. :\n~A\n"
      "0.5 -999.25 -999.25 1\n1.5 10 20 1\n2.5 10 20 2\n3.5 -999.25 -999.25 2\n4.5 10 20 2\n";
  EXPECT_EQ(tell(text), well_a);
  EXPECT_EQ(read(replaced(text, "4.5 10", "4.5 11")).wells[0].samples.size(), 3);
  EXPECT_THAT(warnings(), HasSubstr("rows without a position"));
}

TEST_F(Formats, Las3IsReadFromTheSectionThatHasTheFacies) {
  const std::string text =
      "~Version\nVERS. 3.0 :\nDLM . COMMA :\n~Well\nWELL. A :\nX.M 10 :\nY.M 20 :\n~Log_Parameter\nEREF.M 9 : {F} | "
      "RUN[1]\n"
      "~Log_Definition\nDEPT.M :\nGR. :\n~Log_Data | Log_Definition\n1,50\n"
      "~Inclinometry_Definition\nMD.M :\nDEVI.DEG :\nAZIM.DEG :\n~Inclinometry_Data | Inclinometry_Definition\n0,60,0\n"
      "~Core_Definition\nCORT.M :\nCORB.M :\nCDES. : {S}\n~Core_Data[1] | Core_Definition\n0,4,\"sand, grey\"\n"
      "~Core_Data[2] | Core_Definition\n4,10,clay\n";
  spec.rename = {{"sand, grey", "sand"}, {"50", "gravel"}};
  EXPECT_EQ(tell(text), well_a);
  spec.columns = {{"facies", "GR"}};
  EXPECT_EQ(tell(text), "A (10, 20.866): gravel 8.5 to 8.5");
}

TEST_F(Formats, RmsNamesOfWellsAndCodesKeepTheirSpaces) {
  const auto rms = [](const char* head, const char* codes) {
    return fmt::format("1.0\nUnknown\n{}\n1\nFacies DISC {}\n10 20 -8 0\n10 20 -6 1\n", head, codes);
  };
  spec.rename = {{"very fine sand", "sand"}, {"Zone 1", "sand"}, {"Zone 2", "clay"}};
  for (const char* head : {"A 1 10 20", "A 1 10 20 9.5", "\"A 1\" 10 20"}) {
    for (const char* codes : {"0 very fine sand 1 clay", "0 Zone 1 1 Zone 2", "0 \"Zone 1\" 1 clay"})
      EXPECT_EQ(tell(rms(head, codes)), "A 1 (10, 20): sand 9 to 7, clay 7 to 5") << head << codes;
  }
}

TEST_F(Formats, Ags3GoesOnOverLines) {
  const std::string text = R"("**HOLE"
"*HOLE_ID","*HOLE_NATE","*HOLE_NATN",
"*HOLE_GL","*HOLE_ORNT","*HOLE_INCL"
"<UNITS>","m","m",
"m","deg","deg"
"A","10","20","9","0","30"
"B","","","","",""

"**ISPT"
"*HOLE_ID"
"A","a fault in a group that is not read"

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC","*GEOL_LEG"
"A","0","4","With 2", 3" clay lenses, grey SA",""
"<CONT>","","","ND",""
"A","4","10","Firm sand-free",""
"<CONT>","","","CLAY",""
)";
  spec.keywords = {{"sand", {"sand"}}, {"clay", {"clay"}}};
  EXPECT_EQ(tell(text), well_a);
  EXPECT_THAT(refused(replaced(text, R"("m","deg")", R"("ft","deg")")), HasSubstr("z_factor"));
}

TEST_F(Formats, Ags4HasItsFaciesInGeolGeolOrElseInTheLegend) {
  const std::string text = R"("GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC","GEOL_LEG","GEOL_GEOL"
"UNIT","","m","m","","",""
"TYPE","ID","2DP","2DP","X","PA","PA"
"DATA","A","0","2","A ""soft"" bed,
on two lines","2","sand"
"DATA","A","2","5","","1","clay"

"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"DATA","A","10","20","9"
)";
  EXPECT_EQ(tell(text), well_a);
  EXPECT_EQ(tell(replaced(replaced(text, "sand", ""), "clay", "")), "A (10, 20): clay 9 to 7, sand 7 to 4");
  EXPECT_EQ(tell(text + R"("GROUP","HORN"
"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"
"DATA","A","0","2","","90"
"DATA","A","2","5","45","30"
)"),
            "A (10, 20): sand 9 to 7, clay 7 to 5.5");
  collars = TextFile{"collars", "well,elevation\nA,19\n"};
  EXPECT_EQ(tell(text), "A (10, 20): sand 19 to 17, clay 17 to 14");
  EXPECT_THAT(refused(replaced(text, R"("5","",)", R"("5",)")),
              HasSubstr("logs:7: 5 values, but the group has 6 headings"));
}

TEST_F(Formats, GefHasItsSoilCodeAfterTheNumbers) {
  const std::string text =
      "#GEFID = 1,1,0\n#COLUMN= 3\n#COLUMNINFO= 1, m, van, 1\n#COLUMNINFO= 2, m, tot, 2\n#COLUMNSEPARATOR= ;\n"
      "#RECORDSEPARATOR= !\n#TESTID= A\n#XYID= 31000, 10, 20\n#ZID= 31000, 9, 0.01\n#REPORTCODE= GEF-BORE-Report\n"
      "#EOH=\n0;2.0e+000;-1;'Zs2';'a; b';!\n2;5;-1;'Ks1';!\n";
  spec.rename = {{"Zs2", "sand"}, {"Ks1", "clay"}};
  EXPECT_EQ(tell(text), well_a);
  EXPECT_EQ(tell(replaced(replaced(text, "#COLUMNSEPARATOR= ;\n", ""), ";", "  ")), well_a);
  EXPECT_THAT(refused(replaced(text, "BORE", "CPT")), HasSubstr("cone penetration test"));
}

TEST_F(Formats, APictureIsCalledOne) { EXPECT_THAT(refused("\x89PNG\r\n"), HasSubstr("PNG picture")); }

}  // namespace
}  // namespace cyclothem
