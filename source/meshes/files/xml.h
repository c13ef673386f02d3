#ifndef tideline_meshes_files_xml_h
#define tideline_meshes_files_xml_h

#include <boost/property_tree/ptree.hpp>

#include <string>

namespace tideline::files
{
  using Xml = boost::property_tree::ptree;

  /** Returns the whole document. It and child() throw a MeshFault. */
  Xml parse_xml(const std::string &text);

  const Xml &child(const Xml &element, std::string_view name);

  std::vector<const Xml *> children(const Xml &element, const std::string &name);

  std::string attribute(const Xml         &element,
                        const std::string &name,
                        const std::string &fallback = "");
} // namespace tideline::files

#endif
