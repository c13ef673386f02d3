#include "meshes/files/xml.h"

#include "base/text.h"
#include "meshes/files/raw_mesh.h"

#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace tideline::files
{
  Xml parse_xml(const std::string &text)
  {
    // The parser recurses, so the depth needs a bound.
    constexpr int max_depth = 1000;
    int           depth     = 0;
    for (std::size_t at = 0, end = 0; (at = text.find('<', end)) != std::string::npos;)
      {
        end = std::min(text.find_first_of("<>", at + 1), text.size());
        const bool is_empty =
          text[end - 1] == '/' && std::count(&text[at], &text[end], '"') % 2 == 0;
        depth = std::max(depth + (text[at + 1] == '/'                                    ? -1 :
                                  text[at + 1] == '?' || text[at + 1] == '!' || is_empty ? 0 :
                                                                                           1),
                         0);
        if (depth > max_depth)
          throw MeshFault("nests its tags too deeply; save it again");
      }
    try
      {
        std::istringstream stream(text);
        Xml                document;
        boost::property_tree::read_xml(stream, document);
        return document;
      }
    catch (const boost::property_tree::ptree_error &error)
      {
        throw MeshFault("is not whole XML (" + excerpt(error.what()) + "); save it again");
      }
  }

  const Xml &child(const Xml &element, const std::string_view name)
  {
    const auto found = element.find(std::string(name));
    if (found == element.not_found())
      throw MeshFault("has no " + quote(std::string(name)) + " where one belongs; save it again");
    return found->second;
  }

  std::vector<const Xml *> children(const Xml &element, const std::string &name)
  {
    std::vector<const Xml *> found;
    for (const auto &[tag, one] : element)
      if (tag == name)
        found.push_back(&one);
    return found;
  }

  std::string attribute(const Xml &element, const std::string &name, const std::string &fallback)
  {
    return element.get("<xmlattr>." + name, fallback);
  }
} // namespace tideline::files
