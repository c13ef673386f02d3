#include "meshes/files/abaqus_cards.h"

#include "base/text.h"
#include "base/text_file.h"
#include "meshes/files/byte_cursor.h"

#include <boost/algorithm/string/erase.hpp>

#include <regex>

namespace tideline::files
{
  namespace
  {
    /** Files that include each other several times would multiply without end. */
    constexpr unsigned int max_includes = 1000, max_include_depth = 5;

    Card card_of(const std::string &line)
    {
      const std::vector<std::string> fields = split(line, ',');
      Card card{boost::erase_all_copy(lower_case(fields[0].substr(1)), " "), {}, {}};
      for (const std::string &field : fields)
        {
          const std::size_t equals = std::min(field.find('='), field.size());
          card.parameters[lower_case(trim(field.substr(0, equals)))] =
            unquote(trim(field.substr(std::min(equals + 1, field.size()))));
        }
      return card;
    }

    void append_cards(const std::string_view text,
                      const ReadOptions     &options,
                      const unsigned int     depth,
                      unsigned int          &n_includes,
                      std::vector<Card>     &cards)
    {
      for (ByteCursor file(text); file.has_word();)
        {
          std::string line = trim(file.line());
          if (line.rfind("**", 0) == 0)
            continue;
          if (line[0] != '*' && cards.empty())
            throw MeshFault("does not start with a keyword such as *NODE; save it again");
          if (line[0] != '*')
            {
              cards.back().data += line + '\n';
              continue;
            }

          // Some programs end a keyword's line with a comma although no parameter follows.
          const auto has_parameters = [](ByteCursor next) {
            const std::string more = lower_case(trim(next.line()));
            return more[0] != '*' &&
                   (more.find('=') != std::string::npos || more.rfind("generate", 0) == 0 ||
                    more.rfind("internal", 0) == 0 || more.rfind("unsorted", 0) == 0);
          };
          while (line.back() == ',' && file.has_word() && has_parameters(file))
            line += trim(file.line());

          const Card card = card_of(line);
          if (card.keyword != "include")
            cards.push_back(card);
          if (card.keyword == "include" ||
              (card.has("input") && (card.keyword == "node" || card.keyword == "element")))
            {
              if (depth == max_include_depth || ++n_includes > max_includes ||
                  card.get("input").empty())
                throw MeshFault(
                  "has an *Include that names no file, or includes itself; correct it");
              append_cards(decode_text(read_beside(options, card.get("input"))).value_or("?"),
                           options,
                           depth + 1,
                           n_includes,
                           cards);
            }
        }
    }
  } // namespace

  std::string Card::get(const std::string &parameter) const
  {
    return has(parameter) ? parameters.at(parameter) : "";
  }

  void Card::for_each_row(const std::function<void(const std::vector<std::string> &)> &visit) const
  {
    for (ByteCursor lines(data); lines.has_word();)
      visit(split(lines.line(), ','));
  }

  std::vector<Card> read_cards(const std::string_view text, const ReadOptions &options)
  {
    std::vector<Card> cards;
    unsigned int      n_includes = 0;
    append_cards(text, options, 0, n_includes, cards);
    return cards;
  }

  double abaqus_number(const std::string &field)
  {
    ByteCursor   cursor(field);
    const double value = field.empty() ? 0 : cursor.number();
    if (!cursor.rest.empty() || !std::isfinite(value))
      throw MeshFault("has " + quote(field) + " where a number belongs; save it again");
    return value;
  }

  AbaqusElement::AbaqusElement(const std::string &name)
  {
    // Each family ends with its count of nodes, and then the letters of its variants.
    static const std::regex solid(
      "(?:(?:d|a|dc|em|q|f|e)?c3d|dcc3d|coh3d|sc|css|gk3d)(4|5|6|8|10|13|15|20|27)[a-z]*"),
      flat("(?:(?:d|a|dc|dcc|em)?c(?:2d|ax|gax)|cpe|cpeg|cps|coh2d|cohax|r3d|m3d|sfm3d|s|ds|stri|"
           "warp2d|gkpe|gkps|gkax)(3|4|6|8|9|65)(?:[a-z]+5?)?"),
      truss("(?:t[23]d|(?:d|a|dc|dcc)?c1d|r2d|rb[23]d|rax|dccax)([23])[a-z]*"),
      beam("(?:b[23]|pipe[23]|sax|dsax|max|mgax|sfmax)([123])[a-z]*"),
      other("(?:spring|dashpot|mass|rotaryi|conn[23]d|gap|heatcap|dcoup|joint).*");
    const std::string plain = lower_case(name.substr(0, 20));
    std::smatch       parts;
    const auto        n_nodes = [&] {
      return parts[1] == "65" ? 6U : static_cast<unsigned int>(std::stoul(parts[1]));
    };
    if (std::regex_match(plain, parts, solid))
      {
        const unsigned int n = n_nodes();
        type                 = {n == 4 || n == 10 ? Shape::tetrahedron :
                                n == 5 || n == 13 ? Shape::pyramid :
                                n == 6 || n == 15 ? Shape::wedge :
                                                    Shape::hexahedron,
                n};
      }
    else if (std::regex_match(plain, parts, truss))
      type = {Shape::line, n_nodes()};
    else if (std::regex_match(plain, parts, flat))
      type = {n_nodes() == 3 || n_nodes() == 6 ? Shape::triangle : Shape::quadrilateral, n_nodes()};
    else if (std::regex_match(plain, parts, beam))
      type = {Shape::line, parts[1] == "2" ? 3U : 2U};
    else if (!std::regex_match(plain, other))
      throw MeshFault("holds elements of the unknown type " + quote(name) +
                      "; remove them, or change their type");
    is_axisymmetric = plain.find("ax") != std::string::npos;
  }
} // namespace tideline::files
