#include "base/csv.h"
#include "base/text_file.h"
#include "meshes/files/coarse_mesh.h"
#include "meshes/files/formats.h"
#include "meshes/validation.h"
#include "support/case.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>

namespace tideline::test
{
  namespace
  {
    template <typename Items>
    auto one_of(std::mt19937 &random, const Items &items)
    {
      return items[random() % items.size()];
    }

    using Words = std::vector<std::string>;

    /** Cuts, repeats or replaces a small piece. */
    std::string damaged(std::string text, std::mt19937 &random)
    {
      const std::size_t at = random() % text.size();
      text.replace(at,
                   one_of(random, std::array<std::size_t, 5>{0, 1, 1, 9, text.size()}),
                   one_of(random,
                          Words{"",
                                " ",
                                "\n",
                                ",",
                                "-",
                                "0",
                                "7",
                                "nan",
                                "1e300",
                                "99999999999",
                                "\"",
                                "*",
                                "<",
                                text.substr(at, 20)}));
      return text;
    }

    const std::string square_as_vtk =
      "# vtk DataFile Version 2.0\nsquare\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n"
      "0 0 0 2 0 0 2 1 0 0 1 0\nCELLS 3 11\n2 0 3\n3 0 1 2\n3 0 2 3\nCELL_TYPES 3\n3 5 5\n"
      "CELL_DATA 3\nSCALARS MaterialID int 1\nLOOKUP_TABLE default\n1 0 0\n";
    const std::string square_as_vtu =
      R"(<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="3">
      <Points><DataArray format="ascii">0 0 0 2 0 0 2 1 0 0 1 0</DataArray></Points><Cells>
      <DataArray Name="connectivity" format="ascii">0 3 0 1 2 0 2 3</DataArray>
      <DataArray Name="offsets" type="UInt8" format="binary">AwAAAA==AgUI</DataArray>
      <DataArray Name="types" type="UInt8" format="appended" offset="0"/></Cells><CellData>
      <DataArray Name="MaterialID" format="ascii">1 0 0</DataArray></CellData></Piece>
      </UnstructuredGrid><AppendedData encoding="base64">_AwAAAAMFBQ==</AppendedData></VTKFile>)";
    const std::string square_as_inp =
      "*Heading\nsquare\n*Node\n1, 0, 0\n2, 2., 0\n3, 2, 1\n7, 0, 1\n** cells\n*ELEMENT,\n "
      "TYPE=CPS3\n"
      "1, 1, 2, 3\n2, 1, 3,\n7\n*Surface, name=left\n2, S3\n*Elset, elset=a, generate\n1, 2, 1\n";
    const std::string square_as_msh2 =
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 5 "
      "\"left\"\n$EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 2 1 0\n7 0 1 0\n$EndNodes\n"
      "$Elements\n3\n1 1 2 5 1 1 7\n2 2 2 0 1 1 2 3\n3 2 2 0 1 1 3 "
      "7\n$EndElements\n$Periodic\n1\n1 2 1\n2\n2 1\n3 7\n$EndPeriodic\n";
    const std::string square_as_msh4 =
      "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 1 0 0\n1 0 0 0 0 1 0 1 5 "
      "0\n$EndEntities\n$Nodes\n1 4 1 4\n2 1 0 4\n1 2 3 4\n0 0 0 2 0 0 2 1 0 0 1 0\n$EndNodes\n"
      "$Elements\n2 3 1 3\n1 1 1 1\n1 1 4\n2 1 2 2\n2 1 2 3\n3 1 3 4\n$EndElements\n";
    const std::string square_as_medit =
      "MeshVersionFormatted 2\nDimension 2\nVertices 4\n0 0 0\n2 0 0\n2 1 0\n0 1 1\nEdges 1\n1 4 "
      "5\nCorners 1 1\nTriangles 2\n1 2 3 0\n1 3 4 0\nEnd\n";
    const std::string square_as_ucd =
      "4 3 1 0 0\n1 0 0 0\n2 2 0 0\n3 2 1 0\n7 0 1 0\n1 0 tri 1 2 3\n2 0 tri 1 3 7\n3 5 line 1 "
      "7\n1 1\nu, K\n1 0\n2 0\n3 0\n7 0\n";
    const std::string square_as_unv =
      "    -1\n  2411\n1 1 1 1\n0 0 0\n2 1 1 1\n2D0 0 0\n3 1 1 1\n2 1 0\n7 1 1 1\n0 1 0\n    -1\n  "
      "  -1\n  2412\n1 91 0 0 0 3\n1 2 3\n2 91 0 0 0 3\n1 3 7\n"
      "3 11 0 0 0 2\n0 0 0\n1 7\n    -1\n    -1\n  2467\n5 0 0 0 0 0 0 1\nleft\n8 3 0 0\n    -1\n";
    const std::string square_as_xdmf =
      R"(<Xdmf><Domain><Grid><Geometry Type="XY"><DataItem Dimensions="4 2">0 0 2 0 2 1 0 1</DataItem></Geometry>
      <Topology Type="Mixed"><DataItem>2 2 0 3 4 0 1 2 3 3 0 2 3</DataItem></Topology>
      <Attribute Name="f" Center="Cell"><DataItem>5 0 0</DataItem></Attribute></Grid></Domain></Xdmf>)";
    const std::string square_as_off = "OFF\n4 1 0\n0 0 0\n2 0 0\n2 1 0\n0 1 0\n5 0 1 2 3 3\n";

    std::vector<Csv::Row> x_and_y(const std::string &text)
    {
      return Csv(lines_of(decode_text(text).value()), "", 2).rows_named({"x", "y"});
    }
  } // namespace

  TEST(Readers, GiveAMeshOrAFaultWhateverIsDamaged)
  {
    using namespace files;
    std::mt19937 random(7);
    for (const auto &[name, text] : {std::pair{"a.vtk", square_as_vtk},
                                     {"a.vtu", square_as_vtu},
                                     {"a.inp", square_as_inp},
                                     {"2.msh", square_as_msh2},
                                     {"4.msh", square_as_msh4},
                                     {"a.mesh", square_as_medit},
                                     {"a.ucd", square_as_ucd},
                                     {"a.unv", square_as_unv},
                                     {"a.xdmf", square_as_xdmf},
                                     {"a.off", square_as_off}})
      {
        SCOPED_TRACE(name);
        const auto read = [name = name](const std::string &bytes) {
          return read_any(bytes, {name});
        };
        const CoarseMesh whole = to_coarse_mesh(read(text), 2, 2);
        EXPECT_EQ(whole.cells, (std::vector<Corners>{{0, 1, 2}, {0, 2, 3}}));
        EXPECT_EQ(whole.vertices[2], to_place({2, 1}));
        EXPECT_EQ(whole.boundary_ids({0, 1}), std::vector{0});
        EXPECT_EQ(whole.boundary_ids({0, 3}) == std::vector{0}, text == square_as_off);

        unsigned int n_refused = 0;
        for (int i = 0; i < 3000; ++i)
          try
            {
              CoarseMesh mesh =
                to_coarse_mesh(read(damaged(damaged(text, random) + " ", random)), 2, 2);
              validate_and_orient(mesh, 2, 2);
            }
          catch (const MeshFault &)
            {
              ++n_refused;
            }
          catch (const InputError &)
            {
              ++n_refused;
            }
        EXPECT_GT(n_refused, 1000U);
      }
  }

  TEST(Readers, FindTheSameNumbersInEveryFormOfATable)
  {
    std::mt19937 random(8);
    for (int i = 0; i < 500; ++i)
      {
        const std::string separator = one_of(random, Words{",", ", ", ";", "\t", "  "});
        const bool  has_comma = separator[0] != ',' && separator[0] != ' ' && random() % 2 == 0;
        std::string text =
          one_of(random, Words{"", "Outline of leaf 7\n\n", "# made by hand\n"}) +
          one_of(random, Words{"", "x" + separator + "y\n", "\"X\"" + separator + "\"Y\"\n"});
        std::vector<std::vector<double>> rows(1 + random() % 4);
        for (std::vector<double> &row : rows)
          {
            row = {std::ldexp(double(random()) - 2e9, -int(random() % 60)), double(random() % 9)};
            std::string line = fmt::format("{}", fmt::join(row, separator));
            if (has_comma)
              std::replace(line.begin(), line.end(), '.', ',');
            text += line + one_of(random, Words{"\n", "\r\n", "\n\n", separator + "\n"});
          }
        EXPECT_EQ(x_and_y(text), rows) << text;
      }
  }

  TEST(Readers, TakeNoFailedCellOfASpreadsheetForAComment)
  {
    for (const std::string cell : {"#VALUE!", "#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#####"})
      for (const std::string &text : {"x,y\n" + cell + ",2\n3,4\n", "1;2\n" + cell + ";-4\n"})
        EXPECT_THAT(failure_of([&] { x_and_y(text); }), testing::HasSubstr(cell));
    EXPECT_EQ(x_and_y("#X,Y\n#1,2\n# N/A 3\n5,6\n").size(), 1U);
  }

  TEST(Readers, IgnoreNoHeader)
  {
    for (const char *text : {"Position Y,Position X\n2,1\n",
                             "% Nodes: 1\n% y   x\n2    1\n",
                             "y (mm) x (mm)\n2 1\n",
                             ",Y,X\n0,2,1\n",
                             "y;x\nmm;mm\n2;1\n"})
      EXPECT_EQ(x_and_y(text), (std::vector<Csv::Row>{{1, 2}})) << text;
    for (const char *text :
         {"north,east\n2,1\n", "# row,column\n2,1\n", "y z\n2 1\n", "x1,x2\n2,1\n"})
      EXPECT_THAT(failure_of([&] { x_and_y(text); }),
                  testing::HasSubstr("does not have the columns"))
        << text;
  }

  TEST(Readers, FindTheSameValuesInEveryFormOfAParameterFile)
  {
    std::mt19937 random(9);
    const auto blank = [&] { return one_of(random, Words{" ", "\t", "  ", "\u00A0", " \\\n  "}); };
    const auto end   = [&] {
      return one_of(random, Words{"\n", "\r\n", "\r", " # \u00E9 = 1\n", "\n\n"});
    };
    for (int i = 0; i < 500; ++i)
      {
        const std::string value = fmt::format("{}*x; a: -{}", random(), random());
        const std::string text =
          i % 5 == 0 ?
            fmt::format(
              R"({{"Species_20a_5fb": {{"Initial_20value": {{"value": "{}", "pattern": "0"}}}}}})",
              value) :
          i % 5 == 1 ? fmt::format(R"( {{"species a_b": {{"INITIAL VALUE": "{}"}}}})", value) :
                       one_of(random, Words{"", "\uFEFF"}) +
                         one_of(random, Words{"subsection", "SubSection"}) + blank() + "Species" +
                         blank() + "a_b" + end() + blank() + "set" + blank() + "initial" + blank() +
                         "Value" + one_of(random, Words{"=", " = "}) + value + end() + "END";
        const std::vector<Setting> settings = parse_parameter_file(decode_text(text).value(), "");
        ASSERT_EQ(settings.size(), 1U) << text;
        EXPECT_EQ(canonical(settings[0].path), (KeyPath{"species a_b", "initial value"}));
        EXPECT_EQ(settings[0].value, value);
      }
  }
} // namespace tideline::test
