#include <tideline/interop/triangulation.h>
#include <tideline/parameters/registry.h>

#include "base/text.h"

#include <deal.II/grid/grid_generator.h>

#include <boost/algorithm/string/trim_all.hpp>
#include <fmt/format.h>

#include <sstream>

namespace tideline
{
  namespace
  {
    /** Puts the value in the place of each formula, since deal.II reads only plain numbers. */
    std::string evaluate_arguments(const Section     &section,
                                   const std::string &key,
                                   const std::string &text,
                                   const std::string &separators = ":;,")
    {
      if (separators.empty())
        {
          const std::string word = lower_case(text);
          return word.empty() || word == "true" || word == "false" ?
                   word :
                   fmt::format("{}", section.parse(key, text, {}).constant().value_or(0));
        }
      std::string result;
      for (const std::string &part : split(text, separators[0]))
        result += separators[0] + evaluate_arguments(section, key, part, separators.substr(1));
      return result.erase(0, 1);
    }

    /** deal.II's own words, without the place in its source. */
    std::string cause_of(const dealii::ExceptionBase &error)
    {
      std::ostringstream text;
      error.print_info(text);
      return boost::algorithm::trim_fill_copy(text.str(), " ");
    }

    class Generated : public Mesh
    {
    public:
      Generated(const Section &section, const Context &context)
        : context(context)
        , section(section)
        , name(section.text("Name",
                            "hyper_cube",
                            "This is the name of a function in deal.II's namespace GridGenerator."))
        , arguments(evaluate_arguments(
            section,
            "Arguments",
            section.text("Arguments",
                         "0 : 1 : false",
                         "These are all its arguments after the triangulation, separated by ':'. A "
                         "point is written as 0, 1.")))
      {}

      CoarseMesh create() const override
      {
        if (context.dimension == 1)
          return context.space_dimension == 1 ? generate<1, 1>() : generate<1, 2>();
        if (context.dimension == 2)
          return context.space_dimension == 2 ? generate<2, 2>() : generate<2, 3>();
        return generate<3, 3>();
      }

    private:
      template <int dim, int spacedim>
      CoarseMesh generate() const
      {
        try
          {
            dealii::Triangulation<dim, spacedim> triangulation;
            dealii::GridGenerator::generate_from_name_and_arguments(triangulation, name, arguments);
            OwnMesh mesh = from_triangulation(triangulation);
            mesh.origin  = section.origin("Arguments");
            return static_cast<CoarseMesh &&>(mesh);
          }
        catch (const dealii::ExceptionBase &error)
          {
            throw InputError(
              section.origin("Name"),
              fmt::format("deal.II cannot make {} from {} in {}D ({}); check the name, and give "
                          "every argument that its documentation lists, optional ones too",
                          quote(name),
                          quote(arguments),
                          dim,
                          cause_of(error)));
          }
        catch (const InputError &error)
          {
            throw InputError(section.origin("Name"), error.what());
          }
      }

      const Context     context;
      const Section     section;
      const std::string name;
      const std::string arguments;
    };

    /** Its name goes into parameters.prm, so that the file alone cannot run on another mesh. */
    class FromProgram : public Mesh
    {
    public:
      FromProgram(const Section & /*section*/, const Context &context)
        : origin(context.origin)
      {}

      CoarseMesh create() const override
      {
        throw InputError(origin,
                         "a program gives this mesh, in Simulation::Options::mesh; run that "
                         "program, or choose another type");
      }

    private:
      const Origin origin;
    };

    const Registration<Mesh, Generated> generated_mesh(
      "grid-generator",
      "A shape from deal.II's GridGenerator, with its ids and manifolds.");
    const Registration<Mesh, FromProgram> mesh_from_program(
      "program",
      "The triangulation of a program that uses the library.");
  } // namespace
} // namespace tideline
