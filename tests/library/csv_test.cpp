#include <fmt/format.h>
#include <gtest/gtest.h>

#include <array>
#include <random>
#include <string>
#include <vector>

#include "library/formats/error.hpp"
#include "library/formats/table/describe.hpp"
#include "library/formats/table/reader.hpp"
#include "library/formats/table/writer.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// `name=cell|cell` for each column, with text in angle brackets and `?` for a missing number. Or
/// the error's message.
std::string outcome(const std::string& file, const std::string& format = "") try {
  const TableData data = read_csv(file, "t.csv", format);
  const TableView table = TableView::of(data);
  std::string shown;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    shown += fmt::format("{}{}=", column == 0 ? "" : " ", table.names[column]);
    ColumnCursor cursor(table, column);
    for (std::size_t row = 0; row < table.rows; ++row) {
      if (row > 0) shown += '|';
      if ((table.styles[column] & column_style::kNumeric) == 0) {
        shown += fmt::format("<{}>", cursor.next_text());
      } else {
        const double value = cursor.next_real(-999);
        shown += value == -999 ? "?" : fmt::format("{}", value);
      }
    }
  }
  return shown;
} catch (const Error& error) {
  return error.what();
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Csv, GivesOneTableHoweverItWasSaved) {
  const std::vector<std::string> files{
      "x,n,café\n1.5,2,a\n-0.25,30,b\n",
      "x,n,café\n1.5,2,a\n-0.25,30,b",
      "\xEF\xBB\xBFx,n,café\r\n1.5,2,a\r\n-0.25,30,b\r\n",
      "x,n,caf\xE9\r1.5,2,a\r-0.25,30,b\r",
      utf16(u"\uFEFFx\tn\tcafé\r\n1,5\t2\ta\r\n-0,25\t30\tb\r\n", false),
      utf16(u"\uFEFFx,n,café\n1.5,2,a\n-0.25,30,b\n", true),
      utf16(u"x,n,café\n1.5,2,a\n-0.25,30,b\n", false),
      "x;n;café\n1,5;2;a\n-0,25;30;b\n",
      "x;n;café\n1.5;2;a\n-0.25;30;b\n",
      "x|n|café\n1.5|2|a\n-0.25|30|b\n",
      "x,n,café\n\"1,5\",2,a\n\"-0,25\",30,b\n",
      "\"x\",\"n\",\"café\"\n\"1.5\",\"2\",\"a\"\n\"\",\"\",\"\"\n\"-0.25\",\"30\",\"b\"\n",
      " x , n , café \n 1.5\t, \"2\" ,\u00A0a\n\u22120.25, 3e1, b \n",
      "\n\nx,n,café\n\n1.5,2,a\n  \n,,\n-.25,+30.0,b\n,,\n\n",
      "x,n,café,\n1.5,2,a,\n-0.25,30,b,\n",
      "x,n,café\n1.5,2,a,\n-0.25,30,b,,\n",
      "x,,n,café\n1.5,,2,a\n-0.25,,30,b\n",
      "sep=;\nx;n;café\n1,5;2;a\n-0,25;30;b\n",
      "Results\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "Results,,\n,,\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "2024\n\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "\"Best\" results\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "Results, first run, May\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "Results, May\nBy Ann, Oslo\nx;n;café\n1,5;2;a\n-0,25;30;b\n",
      "Results; May\n\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "Author,Ann,\nRows,2,\n,,\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "Sizes,,Labels\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "# made by a, b, c\nx,n,café\n1.5,2,a\n-0.25,30,b\n",
      "# x,n,café\n1.5D+00,2,a\n-2.5e-1,30,b\n",
  };
  for (const std::string& file : files) {
    EXPECT_EQ(outcome(file), "x=1.5|-0.25 n=2|30 café=<a>|<b>") << file;
  }
}

struct CsvCase {
  std::string file;
  std::string expected;
  std::string format;
};

void expect_outcomes(const std::vector<CsvCase>& cases) {
  for (const auto& [file, expected, format] : cases) {
    EXPECT_EQ(outcome(file, format), expected) << file;
  }
}

TEST(Csv, ReadsEachLayout) {
  expect_outcomes({
      {"1.5,2,a\n3,4,b\n", "1=1.5|3 2=2|4 3=<a>|<b>"},
      {"1,5;2,5\n3,5;4\n", "1=1.5|3.5 2=2.5|4"},
      {"1,2,\n3,4,5\n", "1=1|3 2=2|4 3=?|5"},
      {"# a comment\n1,2\n3,4\n", "1=1|3 2=2|4"},
      {"\"1,5\",\"2,5\"\n\"3,5\",4\n", "1=1.5|3.5 2=2.5|4"},
      {"\"1\",\"2\"\n\"3\",\"4\"\n", "1=1|3 2=2|4"},
      {"a,b\n", "a= b="},
      {"arguments\n1 2\n3 4\n", "arguments=<1 2>|<3 4>"},
      {"a,b\nx,1\ny,2\nTotal,3\n\nSource: a survey\n", "a=<x>|<y> b=1|2", "footer=2"},
      {"a,b\nx,1\ny,2\nTotal,3\n", "a=<x>|<y>|<Total> b=1|2|3", "footer=0"},
      {"a,b\nx,1\ny,2\nTotal,4\n", "a=<x>|<y>|<Total> b=1|2|4"},
      {"a,b\nx,y\nz,w\n", "a=<x>|<z> b=<y>|<w>"},
      {"People\n\na,b\nx,y\n\nz,w\n", "a=<x>|<z> b=<y>|<w>"},
      {"a,b\nx,y\nz,w\n", "1=<a>|<x>|<z> 2=<b>|<y>|<w>", "header=none"},
      {"Title\n1,2\n3,4\n", "1=1|3 2=2|4", "header=none"},
      {"a,b\nc,d\n1,2\n", "c=1 d=2", "header=2"},
      {"land,2019,2020\nFR,1.5,2\n", "land=<FR> 2019=1.5 2020=2", "header=1"},
      {"\"0\",\"1\"\n1.5,2\n", "0=1.5 1=2"},
      {",a\n0,1.5\n1,2.5\n", "1=0|1 a=1.5|2.5"},
      {"x\n1\n2\n", "x=1|2"},
      {"Title\n\nx\n1\n2\n", "x=1|2"},
      {"x\n1,5\n2\n", "x=1.5|2"},
      {"x\n1,5\n", "x=1.5"},
      {"name\nAnn Lee\nBo\n", "name=<Ann Lee>|<Bo>"},
      {"a,b\n1,x;y\n2,z;w\n", "a=1|2 b=<x;y>|<z;w>"},
      {"a;b\nLee, Ann;x\nLi, Bo;y\n", "a=<Lee, Ann>|<Li, Bo> b=<x>|<y>"},
      {"# x y\n1.5  2\n 3\t4\n", "x=1.5|3 y=2|4"},
      {"a:b\n1:2\n", "a=1 b=2", "delimiter=:"},
      {"a,b\n\" x, \"\"y\"\"\n z\",5\" nail\n", "a=< x, \"y\"\n z> b=<5\" nail>"},
      {"a,b\r\n\"x\r\ny\",1\r\n", "a=<x\r\ny> b=1"},
      {"a,b\n,1\nNA,2\n3,n/a\n-inf,NaN\n", "a=?|?|3|-inf b=1|2|?|?"},
      {"a,b\n,x\n2,y\n", "a=?|2 b=<x>|<y>"},
      {"a,b\nx1,1\n7,2\ny2,3\n", "a=<x1>|<7>|<y2> b=1|2|3"},
      {"a,b\n\"1,234.5\",1\n\"2,000\",2\n", "a=1234.5|2000 b=1|2"},
      {"a;b\n1.234,5;1 234\n2.000;1'000'000\n", "a=1234.5|2000 b=1234|1000000"},
      {"a;b\n1,234;1\n", "a=1.234 b=1"},
      {"a,b\n1.234,1\n", "a=1.234 b=1"},
      {"a\tb\n1,234\t0,5\n", "a=1.234 b=0.5"},
      {"a,b\n\"1,234\",1\n", "a=1234 b=1", "decimal=point"},
      {"a,b\n\"1,234\",1\n", "a=1.234 b=1", "decimal=comma"},
      {"a,b\n\xCC\xE8\xF0\xE0,1\n", "a=<Мира> b=1", "encoding=cp1251"},
  });
}

TEST(Csv, SkipsCommentsAnywhere) {
  for (const std::string file : {
           "# x y\n1 2\n# restart\n3 4\n# end\n",
           "#x y\n1 2\n#5 6\n3 4\n",
           "% made by a script\n% x y\n1 2\n%\n3 4\n",
           "! x y\n1 2\n! 5 6\n3 4\n",
           "// x y\n1 2\n// note\n3 4\n",
           "; x y\n1 2\n; note\n3 4\n",
           "# first run\n# x y\n#\n# ------\n1 2\n3 4\n",
           "# x y\n# [m] [s]\n1 2\n3 4\n",
           "# Columns: x y\n1 2\n3 4\n",
           "#! FIELDS x y\n#! SET a\n1 2\n3 4\n",
           "# x, y\n1 2\n3 4\n",
           "# x y\n1\t2\n3\t4\n",
           "# x    \ty\n1\t2\n3\t4\n",
           "# it's a 5\" \"pipe\nx y\n1 2 # a remark\n3 4\n&\n",
           "x y\n--- ---\n1 2\n3 4\n",
           " x | y\n---+---\n 1 | 2\n 3 | 4\n",
           "# x,y\n# seed = 1\n1,2\n# x,y\n3,4\n",
           "% x,y\n1,2\n  % note, with a comma\n3,4\n",
           "x,y\n#0,1\n1,2\n# 2,3\n3,4\n#,\n",
           "##fileformat=v4\n##source=a\tb\n#x\ty\n1\t2\n3\t4\n",
       }) {
    EXPECT_EQ(outcome(file), "x=1|3 y=2|4") << file;
  }
  std::string long_file;
  for (int i = 0; i < 1000; ++i) long_file += "# a long preamble\n";
  long_file += "x y\n";
  for (int i = 0; i < 1000; ++i) long_file += i == 700 ? "% late\n" : "1 2\n";
  EXPECT_EQ(read_csv(long_file, "t.csv").rows, 999);
}

TEST(Csv, TellsCommentsFromRowsAndNames) {
  expect_outcomes({
      {"colour,n\n#ff0000,1\n#00ff00,2\n", "colour=<#ff0000>|<#00ff00> n=1|2"},
      {"# a note\ncolour,n\nred,1\n#00ff00,2\n", "colour=<red>|<#00ff00> n=1|2"},
      {"seed,n\nlast,1\n#1,2\n", "seed=<last>|<#1> n=1|2"},
      {"user,n\nann,1\n@bo,2\n", "user=<ann>|<@bo> n=1|2"},
      {"@ann,1\n@bo,2\n", "1=<@ann>|<@bo> 2=1|2"},
      {"what,n\nruns,1\n% change,2\n# of runs,3\n", "what=<runs>|<% change>|<# of runs> n=1|2|3"},
      {"#,name\n1,a\n2,b\n", "#=1|2 name=<a>|<b>"},
      {"@time,v\n1,2\n", "@time=1 v=2"},
      {"%CPU %MEM\n1.5 2\n", "%CPU=1.5 %MEM=2"},
      {"s,n\ncg,1\n# gmres,2\nx,3\n", "s=<cg>|<x> n=1|3"},
      {"s,n\ncg,1\n#cg,2\nx,3\n", "s=<cg>|<x> n=1|3"},
      {"day,n\n2020-01-01,1\n#2020-01-02,2\n", "day=<2020-01-01> n=1"},
      {"s,n\ncg,1\n#gmres,2\n", "s=<cg> n=1", "comment=#"},
      {"s,n\ncg,1\n#gmres,2\n", "s=<cg>|<#gmres> n=1|2", "comment=none"},
      {"C note\nx y\n1 2\nC 3\n", "x=1 y=2", "comment=C"},
      {"x,y\n1,2\n# end\n", "x=1 y=2", "footer=1"},
      {"# solver,schedule\ncg,flat\ngmres,cosine\n",
       "solver=<cg>|<gmres> schedule=<flat>|<cosine>"},
      {"# list of the hosts\nname\nnode1\nnode2\n", "name=<node1>|<node2>"},
      {"# made by hand\n1 2 3\n4 5 6\n", "1=1|4 2=2|5 3=3|6"},
      {"# dt 0.1\n1 2\n3 4\n", "1=1|3 2=2|4"},
      {"#0.1,2\n1,2\n3,4\n", "1=1|3 2=2|4"},
      {"#   gmx energy\n@ title \"T\"\n@TYPE xy\n1 2\n3 4\n", "1=1|3 2=2|4"},
      {"# t (s) x (m)\n1 2\n", "t (s)=1 x (m)=2"},
      {"# Time  Total energy\n1 2\n", "Time=1 Total energy=2"},
      {"# x,y\n", "x= y="},
      {"@attribute c {x,y}\n@data\n5.1,x\n4.9,y\n", "1=5.1|4.9 2=<x>|<y>"},
  });
}

TEST(Csv, ReadsColumnsBetweenSpaces) {
  expect_outcomes({
      {"1 120\n2 250\n", "1=1|2 2=120|250"},
      {"amount\n1 120\n2 250\n", "amount=1120|2250"},
      {"cg 0.01\ngmres 0.02\n", "1=<cg>|<gmres> 2=0.01|0.02"},
      {"n state\n1 ok\n2 failed\n", "n=1|2 state=<ok>|<failed>"},
      {"Results\ns tol n\ncg 0.1 10\nx 0.2 20\n", "s=<cg>|<x> tol=0.1|0.2 n=10|20"},
      {"solver  mode\ncg      fast\ngmres   slow\n", "solver=<cg>|<gmres> mode=<fast>|<slow>"},
      {"city      n\nNew York  5\nOslo      3\n", "city=<New York>|<Oslo> n=5|3"},
      {"s m p\ncg fast ilu\nx slow none\n", "s=<cg>|<x> m=<fast>|<slow> p=<ilu>|<none>"},
      {"s\u00A0tol\u00A0n\ncg 0.5 10\n", "s=<cg> tol=0.5 n=10"},
      {"```csv\na,b\nx,y\n```\n", "a=<x> b=<y>"},
      {"city n\n\"New York\" 5\nOslo 3\n", "city=<New York>|<Oslo> n=5|3"},
      {"x y\n1,5 2,5\n3,5 4,5\n", "x=1.5|3.5 y=2.5|4.5"},
      {"a\t\tb\n100000\t2\n", "a=100000 b=2"},
      {"run id\tx\nrun 1\t2.5\n", "run id=<run 1> x=2.5"},
      {"full name\nAnn Lee\nBo Li\n", "full name=<Ann Lee>|<Bo Li>"},
      {" 1.5D+00 2.5d0 0.1234-100\n", "1=1.5 2=2.5 3=1.234e-101"},
      {"   1.000   2.000\n   2.000********\n********   4.000\n  *** 5\n", "1=1|2|?|? 2=2|?|4|5"},
      {"1.0 ***\n2.0 3.0\n", "1=1|2 2=?|3"},
  });
}

TEST(Csv, ReadsEachNumberOfAVectorInBrackets) {
  expect_outcomes({
      {"0.5 (1 2e-1)\n1.5 (3 -4)\n", "1=0.5|1.5 2=1|3 3=0.2|-4"},
      {"1 ((1 2) (3 4)) 5\n2 ((6 7) (8 9)) 0", "1=1|2 2=1|6 3=2|7 4=3|8 5=4|9 6=5|0"},
      {"x error\n1.5 (0.2)\n2.5 (0.1)\n", "x=1.5|2.5 error=<(0.2)>|<(0.1)>"},
      {"t,v\n1,(1 2)\n2,(3 4)\n", "t=1|2 v=<(1 2)>|<(3 4)>"},
      {"t\tv\n1\t(1 2)\n2\t(3 4)\n", "t=1|2 v=<(1 2)>|<(3 4)>"},
  });
}

TEST(Csv, TellsWordsInColumnsFromNames) {
  expect_outcomes({
      {"sample group\ns1 control\ns2 treated\n", "sample=<s1>|<s2> group=<control>|<treated>"},
      {"input output\na.dat a.out\nb.dat b.out\n", "input=<a.dat>|<b.dat> output=<a.out>|<b.out>"},
      {"first last\nAnn Lee\nBo Chen\n", "first last=<Ann Lee>|<Bo Chen>"},
      {"tree name\nred oak\nwhite elm\n", "tree name=<red oak>|<white elm>"},
  });
  for (const std::string file :
       {"solver start\ncg zero\ngmres random\n", "host queue state\nalpha debug up\n",
        "unit,geo\t2020\t2021\nPC,AT\t6.0\t6.2 b\nPC,BE\t5.8\t:\nPC,BG\t6.1\t5.3\n"}) {
    EXPECT_NE(outcome(file).find("can be read in two ways"), std::string::npos) << outcome(file);
  }
}

TEST(Csv, SaysHowToReadATableAmongOtherLines) {
  const std::string frame =
      "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 9.5\n0 9.5\n0 "
      "9.5\n"
      "ITEM: ATOMS id x y\n1 0 0.5\n2 0.5 0\n3 1 1\n";
  const std::string molecule = "2\na molecule\nO 0 0.5\nH 1 1.5\n";
  const std::string log =
      "A code, version 2\nunits lj\nCreated 40 atoms\nrun 50\n  Step  Temp  Press\n     0   3.5   "
      "-3.7\n"
      "    50   1.5    5.5\nLoop time of 0.52 on 1 procs\n\nNo dangerous builds\nTotal wall time: "
      "0:00:00\n";
  for (const auto& [file, expected, format] : std::vector<CsvCase>{
           {frame + frame, "id=1|2|3 x=0|0.5|1 y=0.5|0|1", "delimiter=space header=9 skip=13-"},
           {molecule + molecule, "1=<O>|<H> 2=0|1 3=0.5|1.5",
            "delimiter=space header=none skip=1-2 skip=5-"},
           {log, "Step=0|50 Temp=3.5|1.5 Press=-3.7|5.5", "delimiter=space header=5 skip=8-"}}) {
    const std::string last_setting = format.substr(format.rfind(' ') + 1) + '"';
    EXPECT_NE(outcome(file).find(last_setting), std::string::npos) << outcome(file);
    EXPECT_EQ(outcome(file, format), expected);
  }
  EXPECT_EQ(outcome("command\nsim 1 2\nsim 3 4\nmake plots\n"),
            "command=<sim 1 2>|<sim 3 4>|<make plots>");
}

TEST(Csv, PartsNumbersThatRunTogether) {
  expect_outcomes({
      {" 1.000E+00-2.000E+00\n 2.000E+00-3.000E-01\n", "1=1|2 2=-2|-0.3"},
      {"x y\n 1.0D+00-2.0D+00\n 2.0D+00-3.0D+00\n", "x=1|2 y=-2|-3"},
      {"# x y z\n 1.0E+00-2.0E+00 3.0E+00\n-4.0E+00 5.0E+00-6.0E+00\n", "x=1|-4 y=-2|5 z=3|-6"},
      {"x y\n 1.0E+00 2.0E+00\n 3.0E+00-4.0E+00\n 5.0E+00 6.0E+00\n", "x=1|3|5 y=2|-4|6"},
      {"1.0E+002.0E+00\n3.0E+004.5E-01\n", "1=1|3 2=2|0.45"},
      {"   1 -10.125-200.500\n   2 -11.125-201.500\n", "1=1|2 2=-10.125|-11.125 3=-200.5|-201.5"},
      {" 0.1250-100-0.2500E+01\n 0.2500E+01-0.1250-100\n", "1=1.25e-101|2.5 2=-2.5|-1.25e-101"},
      {"band n\n0.25-0.50 3\n0.50-0.75 4\n", "band=<0.25-0.50>|<0.50-0.75> n=3|4"},
      {"band n\n1.0E+00-2.0E+00 3\n2.0E+00-4.0E+00 4\n",
       "band=<1.0E+00-2.0E+00>|<2.0E+00-4.0E+00> n=3|4"},
      {"price\n1.25-1.50\n2.50-2.75\n", "price=<1.25-1.50>|<2.50-2.75>"},
      {"1,0.25-0.50\n2,0.50-0.75\n", "1=1|2 2=<0.25-0.50>|<0.50-0.75>"},
      {"2024-01-31 10.0.0.1 5\n2024-02-01 10.0.0.2 6\n",
       "1=<2024-01-31>|<2024-02-01> 2=<10.0.0.1>|<10.0.0.2> 3=5|6"},
  });
  std::string late;
  for (int row = 0; row < 400; ++row) late += " 1.0E+00 2.0E+00\n";
  late += " 3.0E+00-4.0E+00\n";
  EXPECT_NE(outcome(late).find("line 401"), std::string::npos);
  EXPECT_NE(outcome(late).find("delimiter=fortran"), std::string::npos);
  EXPECT_TRUE(outcome(late, "delimiter=fortran").ends_with("|2|-4"));
}

TEST(Csv, ReadsTecplotsNames) {
  for (const std::string head :
       {"VARIABLES = \"X\" \"Y\"\nZONE I=2\n", "VARIABLES = X, Y\n", "variables='X','Y'\nzone\n",
        "# run 1\nTITLE = \"a, b\"\nVARIABLES = \"X\"\n\"Y\"\nZONE T=\"F=BLOCK\"\n I=2, J=1\n "
        "DATAPACKING=POINT\n"}) {
    EXPECT_EQ(outcome(head + "0.5 1\n1.5 -2\n"), "X=0.5|1.5 Y=1|-2") << head;
    EXPECT_EQ(outcome(head + "0.5, 1\n1.5, -2\n"), "X=0.5|1.5 Y=1|-2") << head;
  }
  expect_outcomes(
      {{"ZONE I=2\n0.5 1\n1.5 2\n", "1=0.5|1.5 2=1|2"}, {"zone n\n1 5\n2 6\n", "zone=1|2 n=5|6"}});
  EXPECT_NE(outcome("VARIABLES = X Y\nZONE I=2, F = BLOCK\n0 1\n5 6\n").find("DATAPACKING=POINT"),
            std::string::npos);
}

TEST(Csv, RefusesWhatOnlyLooksLikeATableAndSaysHowToReadIt) {
  const std::string zones = "VARIABLES = X Y\nZONE I=1\n1 2\nZONE I=1\n3 4\n";
  for (const auto& [file, expected, format] : std::vector<CsvCase>{
           {zones, "X=1 Y=2", "skip=4-"},
           {zones, "X=1|3 Y=2|4", "comment=ZONE"},
           {"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 1 1.5\n2 3 2.5\n",
            "1=1|2 2=1|3 3=1.5|2.5", "header=none skip=2"},
           {"# Time-averaged data\n# TimeStep Number-of-rows\n# Row g\n100 2\n1 0.5\n2 1.5\n"
            "200 2\n1 0.25\n2 1\n",
            "Row=1|2 g=0.5|1.5", "skip=4,7-"},
           {"A =\n\n  1.0e+03 *\n\n  1.00  0.50  1.00\n  4.00  2.00  0.25\n  7.00  3.00  1.00\n",
            "1=1|4|7 2=0.5|2|3 3=1|0.25|1", "skip=1-3"},
           {"2\nWater optimised with PBE\nO 0 0 0.5\nH 0 1 1.5\n",
            "1=<O>|<H> 2=0|0 3=0|1 4=0.5|1.5", "delimiter=space header=none skip=1-2,5-"},
           {"time temp\n2024-01-31 12:00 20.5\n2024-01-31 12:01 21.5\n",
            "1=<2024-01-31>|<2024-01-31> time=<12:00>|<12:01> temp=20.5|21.5",
            "delimiter=space header=1"},
           {"0.25-0.50 3\n0.50-0.75 4\n", "1=0.25|0.5 2=-0.5|-0.75 3=3|4",
            "delimiter=fortran header=none"},
           {"1 10.1252000.500\n2 11.1252001.500\n", "1=1|2 2=<10.1252000.500>|<11.1252001.500>",
            "delimiter=space"}}) {
    EXPECT_NE(outcome(file).find('"' + format + '"'), std::string::npos) << outcome(file);
    EXPECT_EQ(outcome(file, format), expected);
  }
  const std::string mesh = "VARIABLES = X Y\nZONE N=2, E=1, F=FEPOINT\n0.5 1\n1.5 2\n1 2\n";
  EXPECT_NE(outcome(mesh).find("footer=N"), std::string::npos);
  EXPECT_EQ(outcome(mesh, "footer=1"), "X=0.5|1.5 Y=1|2");
  EXPECT_EQ(outcome("2\natom x y z\nO 0 0 0.5\nH 0 1 1.5\n"), "atom=<O>|<H> x=0|0 y=0|1 z=0.5|1.5");
}

TEST(Csv, DoesNotTakeALineOfFractionsForATitle) {
  const std::string file = "0.0 1.0 2.0\n\n0.1 1.2\n0.2 1.4\n0.3 1.5\n0.4 1.6\n";
  EXPECT_NE(outcome(file).find("line 3"), std::string::npos) << outcome(file);
  EXPECT_EQ(outcome(file, "skip=1"), "1=0.1|0.2|0.3|0.4 2=1.2|1.4|1.5|1.6");
}

TEST(Csv, KeepsCommandsAndListsWhole) {
  expect_outcomes({
      {"command\ncd a;make\ncd b;make\n", "command=<cd a;make>|<cd b;make>"},
      {"shell command\nls | wc\ncat a | sort\n", "shell command=<ls | wc>|<cat a | sort>"},
      {"command\nsleep 1\nsleep 2\n", "command=<sleep 1>|<sleep 2>"},
      {"command\necho a; echo b\nls\n", "command=<echo a; echo b>|<ls>"},
      {"command\nsim --size=64,32\nsim --size=8,4\n",
       "command=<sim --size=64,32>|<sim --size=8,4>"},
      {"name\nAnn\nLee, Bo\n", "name=<Ann>|<Lee, Bo>"},
      {"name\nLee, Ann\nLi, Bo\n", "name=<Lee, Ann>|<Li, Bo>"},
      {"a,b\nx,y\n", "a,b=<x,y>", "delimiter=none"},
      {"rate\tlayers\n0.1\t64,32\n", "rate=0.1 layers=<64,32>"},
  });
  const auto first_text = [](const std::string& file, const std::string& format = "") {
    const TableData data = read_csv(file, "t.csv", format);
    const TableView table = TableView::of(data);
    return ColumnCursor(table, table.column("x")).next_text();
  };
  EXPECT_EQ(first_text("x\n64,32\n128,64\n"), "64,32");
  EXPECT_EQ(first_text("x\tn\n0,1\t1\n2,3\t2\n"), "0,1");
  EXPECT_EQ(first_text("x;rate\n64,32;0.1\n"), "64,32");
  EXPECT_EQ(first_text("x;n\n64,32;1\n8,4;2\n64,32,16;3\n"), "64,32");
  EXPECT_EQ(first_text("x;n\n1,5;1\n"), "1.5");
  EXPECT_EQ(first_text("x\ty\n1,5\t0,05\n"), "1.5");
  EXPECT_EQ(first_text("x\n1,5\n", "decimal=comma"), "1.5");
}

TEST(Csv, FindsHeadersThatLookLikeData) {
  expect_outcomes({
      {",name\n0,a\n1,b\n", "1=0|1 name=<a>|<b>"},
      {",0,1\n0,1.5,2\n1,2.5,3\n", "_1=0|1 0=1.5|2.5 1=2|3"},
      {",0\n0,1.5\n1,2.5\n", "1=0|1 0=1.5|2.5"},
      {"0,1,2,3\n0.5,1.5,2.5,3.5\n", "0=0.5 1=1.5 2=2.5 3=3.5"},
      {",,x\na,1,1.5\nb,2,2.5\n", "1=<a>|<b> 2=1|2 x=1.5|2.5"},
      {"\"\",\"n\"\n\"a\",\"auto\"\n\"b\",\"10\"\n", "1=<a>|<b> n=<auto>|<10>"},
      {"id1,id2\nid7,id9\n", "id1=<id7> id2=<id9>"},
      {"Results\na,b\nx,y\nz,w\n", "a=<x>|<z> b=<y>|<w>"},
      {",x,y\njan,,\nfeb,1,2\n", "1=<jan>|<feb> x=?|1 y=?|2"},
      {"x,y\nNA,NA\n1,2\n", "x=?|1 y=?|2"},
      {"jan,NA,NA\nfeb,1,2\n", "1=<jan>|<feb> 2=?|1 3=?|2"},
      {"nan nan\n1 2\n", "1=?|1 2=?|2"},
      {"\"x\" \"y\"\n\"1\" 1.5 2\n\"2\" 2.5 3\n", "1=1|2 x=1.5|2.5 y=2|3"},
      {"s1\ts2\ngeneA\t1\t2\ngeneB\t3\t4\n", "1=<geneA>|<geneB> s1=1|3 s2=2|4"},
      {"     x  y\n0  1.5  2\n1  2.5  3\n", "1=0|1 x=1.5|2.5 y=2|3"},
      {"land,2019,2020\nFR,1.5,2\n", "land=<FR> 2019=1.5 2020=2"},
      {"land;2020;2010\nFR;;\nDE;3;4\n", "land=<FR>|<DE> 2020=?|3 2010=?|4"},
      {"id,2019,total\n1,5,6\n", "id=1 2019=5 total=6"},
      {"Ann,1990,1995\nBo,1985,2001\n", "1=<Ann>|<Bo> 2=1990|1985 3=1995|2001"},
      {"sample,Na\nx,1\n", "sample=<x> Na=1"},
      {"name,25%,75%\nx,1,2\n", "name=<x> 25%=1 75%=2"},
      {"0 1\n0.1 0.9\n", "1=0|0.1 2=1|0.9"},
      {"a,b\ncm,kg\n1,2\n", "a=1 b=2", "skip=2"},
      {"lat,lon\n52.5,13.4\n\nday,a,b\nmon,1,2\ntue,3,4\n", "day=<mon>|<tue> a=1|3 b=2|4"},
      {"List of people\na,b\nx,y\nz,w\n", "a=<x>|<z> b=<y>|<w>"},
  });
}

TEST(Csv, SaysWhichSettingPicksEachOfTwoReadings) {
  struct Doubt {
    std::string file;
    std::array<std::pair<std::string, std::string>, 2> readings;
  };
  const std::vector<Doubt> doubts{
      {"0,1\n1.5,2\n", {{{"header=1", "0=1.5 1=2"}, {"header=none", "1=0|1.5 2=1|2"}}}},
      {"land,2019\nFR,1.5\n",
       {{{"header=1", "land=<FR> 2019=1.5"}, {"header=none", "1=<land>|<FR> 2=2019|1.5"}}}},
      {"nm,400,500\n1,2,3\n",
       {{{"header=1", "nm=1 400=2 500=3"}, {"header=none", "is not a number"}}}},
      {"a,b\n1,2,3\n4,5,6\n",
       {{{"header=1", "1=1|4 a=2|5 b=3|6"}, {"header=none", "1=1|4 2=2|5 3=3|6"}}}},
      {"a,b\n\nx,oops\ny,4\nz,5\n",
       {{{"header=1", "is not a number"}, {"header=3", "x=<y>|<z> oops=4|5"}}}},
      {"x y z\n1,2,3\n4,5,6\n",
       {{{"delimiter=none header=1", "x y z=<1,2,3>"},
         {"delimiter=comma header=none", "1=1|4 2=2|5"}}}},
      {"r1.dat,a\nr2.dat,b\n",
       {{{"header=1", "r1.dat=<r2.dat> a=<b>"}, {"header=none", "1=<r1.dat>|<r2.dat>"}}}},
      {"tags\nred,big\nblue,small\n",
       {{{"delimiter=none header=1", "tags=<red,big>|<blue,small>"},
         {"delimiter=comma header=2", "red=<blue> big=<small>"}}}},
  };
  for (const auto& [file, readings] : doubts) {
    for (const auto& [settings, expected] : readings) {
      EXPECT_NE(outcome(file).find('"' + settings + "\" for "), std::string::npos) << outcome(file);
      EXPECT_NE(outcome(file, settings).find(expected), std::string::npos)
          << outcome(file, settings);
    }
  }
}

TEST(Csv, DescribesHowEachLineWasRead) {
  ReadingReport report;
  const TableData data =
      read_csv("Survey\n\n# a\n# b\nkind;height\noak;1,5\n#x;1\n;\nelm;\nash;?\nEnd\n", "t.csv",
               "footer=1 skip=10 comment=#", &report);
  EXPECT_EQ(describe_table(TableView::of(data), report).text, R"x(delimiter  semicolon
header     line 5
rows       2, in lines 6-9
skipped    line 1 (above the table): "Survey"
skipped    line 2 (blank)
skipped    lines 3-4 (comment): "# a"
skipped    line 7 (comment): "#x;1"
skipped    line 8 (blank): ";"
skipped    line 10 (by the format): "ash;?"
skipped    line 11 (footer): "End"
column     "kind" (text): "oak", "elm"
column     "height" (numbers, decimal comma): 1.5, missing (1 missing)
)x");
}

TEST(Csv, SaysWhatIsWrongAndWhere) {
  const std::vector<CsvCase> cases{
      {"a,b\n1,2\n3,4x\n5,6\n", R"(t.csv, line 3, column 2 (b): "4x" is not a number)"},
      {"a,b\nx,oops\ny,4\n", R"(line 2, column 2 (b): "oops" is not a number)"},
      {"x\noops\n1\n2\n", R"(line 2, column 1 (x): "oops" is not a number)"},
      {"T\n\na,b\n\"x\ny\",#DIV/0!\nz,1\n", R"(line 5, column 2 (b): "#DIV/0!" is not a number)"},
      {"a,b\ncm,kg\n1,2\n3,4\n", R"(line 2, column 1 (a): "cm" is not a number; if this line is)"},
      {"a,b\n5%,1\n6%,2\n", R"(line 2, column 1 (a): "5%" is not a plain number)"},
      {"a,b\n1e999,1\n", R"("1e999" is too large)"},
      {"a,b\n\"1,234\",1\n", R"(line 2, column 1 (a): "1,234" could mean 1234 or 1.234; give)"},
      {"a\tb\n1.5\t1\n1,234\t2\n", R"(line 3, column 1 (a): "1,234" could mean)"},
      {"a;b\n1.234;1\n", R"("1.234" could mean 1234 or 1.234; give the format "decimal=comma")"},
      {"x\n1,234\n", R"("1,234" could mean)"},
      {"a;b\n1,5;1\n2,5;1\n3.5;1\n", R"(line 4, column 1 (a): "3.5" is not a number in this)"},
      {"a,b\n1,2\n3\n4,5\n", R"(line 3, column 1 (a): "3" ends the row, but the table has 2)"},
      {"a,b\n1,2\n3,4,5\n6,7\n", R"(line 3, column 3: "5" is past the last)"},
      {"a,b\n1,2\n3,4\n5,\"x\n6,y\n", R"(line 4, column 2 (b): "x\n6,y\n" starts with a quote)"},
      {"a,b\n1,y\n2,\"x\"z\n", R"(line 3, column 2 (b): ""x"z" goes on after)"},
      {"a,b\n1,5,2,5\n", "line 2"},
      {"1,2\n3,4\n5", "line 3"},
      {"a,b\n1", "line 2"},
      {"s tol n 68 K, 56 m\ncg 0.5 10\nx 0.1 20\n", R"("header=none" if it is a title)"},
      {"n ms\n1 120\n2 250\n4", "line 4"},
      {"solver tol n\ncg 0.1 10\ngmres 0.2", "line 3"},
      {"Results\na,b,c\n1,2,3\n4,5", "line 4"},
      {"a\tb\nx\ty\nz\tw\nu", "line 4"},
      {"1.0 2.5e-01\n2.0 3.5e-01\n3.0 4.5", R"(line 3, column 2: "4.5" ends the file with fewer)"},
      {"t,x\n1,0.2500\n2,0.3125\n3,0.4", "so it seems cut short"},
      {"a,b\nx,1\ny,2\n\nSource: a survey, May, Oslo\n", "line 5"},
      {"a,b\n1,2\n3,4\n5,6\n\nx,y,z\n1,2,3\n4,5,6\n7,8,9\n1,2,3\n", "line 6"},
      {"user,n\n@ann,1\n@bo\n@cy,3\n", "line 3"},
      {"solver,n\ncg,1\n#gmres,2\nminres,3\n", R"("#gmres" could start a comment or a row)"},
      {"a,b\n1,2\n#VALUE!,3\n4,5\n", R"(line 3, column 1 (a): "#VALUE!" is not a number)"},
      {"a,b\n1,2\n#####,3\n4,5\n", R"(line 3, column 1 (a): "#####" is not a number)"},
      {"a\n", R"("skip=3-1" is not a setting)", "skip=3-1"},
      {"a,b\nx,1\ny,2\nTotal,3\n", R"(line 4, column 1 (a): "Total" adds up the rows above it)"},
      {"a,b\n\x83N\x83"
       "C,1\n",
       "line 2: byte 0x83 is not UTF-8"},
      {"", "t.csv is empty"},
      {" \n,,\n", "t.csv is empty"},
      {"a\n", "has no header at line 5", "header=5"},
      {"a\n", R"("decimal=dot" is not a setting)", "decimal=dot"},
      {"a\n", R"("nope" is not a known encoding)", "encoding=nope"},
      {"a\n\xFF\n", "line 2: byte 0xFF is not valid utf-8", "encoding=utf-8"},
      {"a,b\n\xCC\xE8\xF0\xE0,1\n", "line 2: byte 0xCC is not UTF-8"},
      {"é,b\ncaf\xE9,1\n", "line 2: byte 0xE9 is not UTF-8"},
      {"PK\x03\x04", "t.csv is a workbook"},
  };
  for (const auto& [file, expected, format] : cases) {
    const std::string message = outcome(file, format);
    EXPECT_NE(message.find(expected), std::string::npos) << file << "\n" << message;
  }
}

TEST(Csv, ReadsColumnsAsAsked) {
  const TableData data =
      read_csv("N;x;X;Part id\n12,0;0,5;;9007199254740993\n1e3;1.234,5;1;007\n", "t.csv");
  const TableView table = TableView::of(data);
  EXPECT_EQ(table.column("n"), 0);
  EXPECT_EQ(table.column("X"), 2);
  EXPECT_EQ(table.column("part_id"), 3);
  EXPECT_THROW(table.column("y"), Error);
  const auto at = [&](std::size_t row, std::size_t column) {
    ColumnCursor cursor(table, column);
    if (row > 0) cursor.next_cell();
    return cursor;
  };
  EXPECT_EQ(at(0, 0).next_integer({}), 12);
  EXPECT_EQ(at(1, 0).next_integer({}), 1000);
  EXPECT_EQ(at(0, 3).next_integer({}), 9007199254740993);
  EXPECT_THROW(at(0, 1).next_integer({}), Error);
  EXPECT_THROW(at(0, 2).next_real({}), Error);
  EXPECT_EQ(at(0, 2).next_integer(-1), -1);
  EXPECT_EQ(at(0, 1).next_text(), "0.5");
  EXPECT_EQ(at(1, 1).next_text(), "1234.5");
  EXPECT_EQ(at(1, 3).next_text(), "007");
  EXPECT_EQ(TableView::of(read_csv("#id,x\n1,2\n", "t.csv")).column("#id"), 0);
  EXPECT_THROW(TableView::of(read_csv("a,a\n1,2\n", "t.csv")).column("a"), Error);
}

std::string written(const std::vector<std::string_view>& names,
                    const std::vector<std::string>& cells) {
  CsvWriter writer("t.csv", names);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    writer.add_text(cells[i]);
    if ((i + 1) % names.size() == 0) writer.end_row();
  }
  return std::move(writer).finish();
}

TEST(Csv, WritesTextThatStaysText) {
  EXPECT_EQ(written({"=a", "b"}, {"=1+1", "@SUM(A1)", "+1", "-2+3", "-1.5", "007", " =x", "a\"b"}),
            "'=a,b\n'=1+1,'@SUM(A1)\n'+1,'-2+3\n-1.5,'007\n\"' =x\",\"a\"\"b\"\n");
  EXPECT_EQ(written({"a"}, {"é"}),
            "\xEF\xBB\xBF"
            "a\né\n");
  CsvWriter writer("t.csv", std::vector<std::string_view>{"a", "b"});
  writer.add_plain("1");
  EXPECT_THROW(writer.end_row(), Error);
}

TEST(Csv, WrittenControlCodesAreNotTakenForAnotherFormat) {
  for (const std::string& name : {std::string("a\0b\0c", 5), std::string("PK\x03\x04")}) {
    EXPECT_EQ(read_csv(written({name}, {"1"}), "t.csv").names, std::vector{name});
  }
}

std::string random_text(std::mt19937& random, const std::vector<std::string>& pieces, int most) {
  std::string text;
  for (auto count = random() % (most + 1); count > 0; --count) {
    text += pieces[random() % pieces.size()];
  }
  return text;
}

const std::vector<std::string> kCsvPieces{",", ";", "\t", "\"",   "\n", "\r", " ",  "'",
                                          "=", "-", "#",  "|",    ".",  "0",  "1",  "234",
                                          "a", "é", "NA", "2019", "%",  "!",  "---"};

TEST(Csv, ReadsWhatItWrites) {
  std::mt19937 random(1);
  const std::vector<std::string_view> all_names{"a", "b c", "2019", "=d", "#", "e;f", "7"};
  for (int round = 0; round < 6000; ++round) {
    std::vector<std::string_view> names(1 + (random() % 3));
    for (std::string_view& name : names) name = all_names[random() % all_names.size()];
    std::vector<std::string> cells(names.size() * (random() % 4));
    for (std::string& cell : cells) cell = random_text(random, kCsvPieces, 3);
    const std::string file = written(names, cells);
    TableData data;
    ASSERT_NO_THROW(data = read_csv(file, "t.csv")) << file;
    const TableView table = TableView::of(data);
    ASSERT_EQ(table.names, names) << file;
    std::vector<std::string> read(table.rows * names.size());
    for (std::size_t column = 0; column < names.size(); ++column) {
      ColumnCursor cursor(table, column);
      for (std::size_t i = column; i < read.size(); i += names.size()) read[i] = cursor.next_text();
    }
    ASSERT_EQ(read, cells) << file;
  }
}

TEST(Csv, AnswersAnyBytesWithATableOrAMessage) {
  std::mt19937 random(2);
  std::vector<std::string> pieces = kCsvPieces;
  pieces.insert(pieces.end(), {"\xFF", "\xFE", std::string(1, '\0'), "sep=", "\n", ",", "# "});
  for (int round = 0; round < 6000; ++round) {
    const std::string shown = outcome(random_text(random, pieces, 24));
    ASSERT_EQ(repair_utf8(shown), shown);
  }
}

}  // namespace
}  // namespace lqc::library
