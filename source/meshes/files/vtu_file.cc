// VTK's XML format. deal.II's reader takes only files that deal.II has written for itself.
#include "base/memory.h"
#include "base/text.h"
#include "meshes/files/byte_cursor.h"
#include "meshes/files/vtk_cells.h"

#include <boost/beast/core/detail/base64.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <fmt/format.h>
#include <zlib.h>

#include <sstream>

namespace tideline
{
  namespace
  {
    using Xml = boost::property_tree::ptree;

    /** The XML parser recurses, so they bound its depth. */
    constexpr std::ptrdiff_t max_tags = 10000;

    std::string attribute(const Xml         &element,
                          const std::string &name,
                          const std::string &fallback = "")
    {
      return element.get("<xmlattr>." + name, fallback);
    }

    /** Several padded pieces may follow each other. */
    std::string from_base64(const std::string_view text)
    {
      std::string  bytes;
      unsigned int bits = 0, n_bits = 0;
      for (const unsigned char letter : text)
        if (const auto value =
              static_cast<unsigned char>(boost::beast::detail::base64::get_inverse()[letter]);
            value < 64)
          {
            bits = bits << 6 | value;
            if ((n_bits += 6) >= 8)
              bytes += static_cast<char>(bits >> (n_bits -= 8));
          }
        else if (letter == '=')
          n_bits = 0;
      return bytes;
    }

    class XmlReader
    {
    public:
      explicit XmlReader(const std::string_view bytes)
      {
        // Appended data are no XML.
        std::string text(bytes.substr(0, bytes.find("<AppendedData")));
        if (ByteCursor tail(bytes.substr(text.size())); tail.find(">"))
          {
            appends_text = bytes.substr(text.size(), 40).find("base64") != std::string_view::npos;
            tail.find("_");
            appended = tail.rest;
            text += "</VTKFile>";
          }
        if (std::count(text.begin(), text.end(), '<') > max_tags)
          throw MeshFault(fmt::format("has more than {} tags; merge its pieces", max_tags));
        std::istringstream stream(text);
        boost::property_tree::read_xml(stream, document);

        const Xml &file = document.get_child("VTKFile");
        header          = encoding(attribute(file, "header_type", "UInt32"));
        compressor      = attribute(file, "compressor");
        if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
          throw MeshFault("is compressed by " + quote(compressor) +
                          "; save it with zlib, or without");
        if (attribute(file, "type") != "UnstructuredGrid")
          throw MeshFault("is a " + quote(attribute(file, "type")) +
                          "; save it as one unstructured grid");
        for (const auto &[name, piece] : file.get_child("UnstructuredGrid"))
          if (name == "Piece")
            read_piece(piece);
      }

      RawMesh mesh;

    private:
      ByteCursor::Encoding encoding(const std::string &type) const
      {
        const bool is_big_endian =
          attribute(document.get_child("VTKFile"), "byte_order") == "BigEndian";
        for (const unsigned int size : {1, 2, 4, 8})
          for (const std::string kind : {"Int", "UInt", "Float"})
            if (type == kind + std::to_string(8 * size) && (kind != "Float" || size >= 4))
              return {lower_case(kind)[0], size, is_big_endian};
        throw MeshFault("has an array of the unknown type " + quote(type) + "; save it again");
      }

      std::string unpack(ByteCursor stored) const
      {
        if (compressor.empty())
          return std::string(stored.bytes(stored.count("bytes", header)));

        const std::size_t         n_blocks = stored.count("blocks", header);
        const std::vector<double> sizes    = stored.numbers(2 + n_blocks, header);
        std::string               bytes;
        for (std::size_t block = 0; block < n_blocks; ++block)
          {
            // zlib shrinks by a factor of 1032 at most.
            const std::string_view packed =
              stored.bytes(checked_count(sizes[2 + block], stored.rest.size(), "bytes"));
            const double claimed = block + 1 == n_blocks && sizes[1] != 0 ? sizes[1] : sizes[0];
            uLongf       size    = checked_count(claimed, 1100 * packed.size(), "bytes");
            if (100 * claimed * double(n_blocks) > available_memory())
              throw MeshFault("unpacks to more than the memory can take; use a coarser mesh");
            bytes.resize(bytes.size() + size);
            if (uncompress(reinterpret_cast<Bytef *>(bytes.data() + bytes.size() - size),
                           &size,
                           reinterpret_cast<const Bytef *>(packed.data()),
                           packed.size()) != Z_OK)
              throw MeshFault("has compressed data that are damaged; save it again");
          }
        return bytes;
      }

      std::vector<double> values_of(const Xml &array) const
      {
        const std::string format = attribute(array, "format");
        if (format != "binary" && format != "appended")
          {
            std::vector<double> values;
            for (ByteCursor text(array.data());
                 text.rest.find_first_not_of(" \t\r\n") != std::string_view::npos;)
              values.push_back(text.number({}));
            return values;
          }

        std::string_view stored = array.data();
        if (format == "appended")
          stored = appended.substr(
            checked_count(array.get("<xmlattr>.offset", -1.), appended.size(), "bytes"));
        const ByteCursor::Encoding type  = encoding(attribute(array, "type"));
        const std::string          bytes = format == "binary" || appends_text ?
                                             unpack(ByteCursor(from_base64(stored))) :
                                             unpack(ByteCursor(stored));
        return ByteCursor(bytes).numbers(bytes.size() / type.size, type);
      }

      /** Empty if there is no array of that name. */
      std::vector<double> find_array(const Xml         &piece,
                                     const char        *part,
                                     const std::string &name) const
      {
        if (const auto arrays = piece.get_child_optional(part))
          for (const auto &[tag, array] : *arrays)
            if (tag == "DataArray" && (name.empty() || attribute(array, "Name") == name))
              return values_of(array);
        return {};
      }

      void read_piece(const Xml &piece)
      {
        VtkCells cells{find_array(piece, "Points", ""),
                       find_array(piece, "Cells", "connectivity"),
                       find_array(piece, "Cells", "offsets"),
                       find_array(piece, "Cells", "types"),
                       {}};
        for (const char *name : VtkCells::group_arrays)
          if (cells.groups.empty())
            cells.groups = find_array(piece, "CellData", name);
        for (const auto &[claim, found] :
             {std::pair{"NumberOfPoints", double(cells.points.size()) / 3},
              {"NumberOfCells", double(cells.types.size())}})
          if (piece.get(std::string("<xmlattr>.") + claim, -1.) != found)
            throw MeshFault(
              fmt::format("claims {} = {}, but has {:.0f}; save it again, with three coordinates",
                          claim,
                          quote(attribute(piece, claim)),
                          found));
        cells.add_to(mesh);
      }

      Xml                  document;
      ByteCursor::Encoding header;
      std::string          compressor;
      std::string_view     appended;
      bool                 appends_text = false;
    };
  } // namespace

  RawMesh read_vtu(const std::string_view bytes)
  {
    try
      {
        RawMesh mesh = XmlReader(bytes).mesh;
        mesh.weld();
        return mesh;
      }
    catch (const boost::property_tree::ptree_error &error)
      {
        throw MeshFault(
          fmt::format("is not a whole VTU file ({}); save it again", excerpt(error.what())));
      }
  }
} // namespace tideline
