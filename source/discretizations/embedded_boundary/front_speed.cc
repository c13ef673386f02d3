#include "discretizations/embedded_boundary/front_speed.h"

#include "discretizations/nodal_values.h"
#include "formula/compose.h"

#include <fmt/format.h>

namespace tideline::embedded_boundary
{
  FrontSpeed::FrontSpeed(const Section &section, const Model &model)
    : origin(section.origin("Front speed"))
    , model(model)
  {
    std::vector<std::string> variables = field_variables(2);
    if (std::count(model.names.begin(), model.names.end(), "curvature") == 0)
      variables.emplace_back("curvature");
    for (const std::string &name : model.names)
      variables.push_back(normal_derivative_name(name));
    speed = section.formula(
      "Front speed",
      "0",
      variables,
      "The front moves outwards at this speed, such as -2*dn_u. The formula may use x, y, t, each "
      "species' outward normal derivative, and curvature, which is 1/R on a disc.");
    by_curvature = speed.derivative("curvature");
    for (const std::string &name : model.names)
      feedback = feedback - speed.derivative(normal_derivative_name(name)) *
                              variable(normal_derivative_name(name));
  }

  bool FrontSpeed::is_zero() const
  {
    return tideline::is_zero(speed);
  }

  FrontSpeed::Values FrontSpeed::at(const Front  &front,
                                    const double  time,
                                    const Slopes &slopes) const
  {
    const Points places    = front.places();
    Arguments    arguments = Arguments().set("t", time).set_reference(places).set_current(places);

    std::vector<std::vector<double>> arrays(1);
    for (const Front::Vertex &vertex : front.vertices)
      arrays[0].push_back(vertex.curvature);
    arguments.set_array("curvature", arrays[0].data());
    for (unsigned int s = 0; s < model.names.size(); ++s)
      if (const std::string name = normal_derivative_name(model.names[s]); speed.depends_on(name))
        arguments.set_array(name, arrays.emplace_back(slopes(s)).data());

    Values              result{std::vector<double>(places.size())};
    std::vector<double> response(places.size());
    speed.evaluate(arguments, places.size(), result.speeds.data());
    by_curvature.evaluate(arguments, places.size(), response.data());
    result.feedbacks.resize(places.size());
    feedback.evaluate(arguments, places.size(), result.feedbacks.data());
    std::replace_if(
      result.feedbacks.begin(),
      result.feedbacks.end(),
      [](const double value) { return std::isnan(value); },
      0);
    require_finite(result.speeds.data(), places.size(), places, time, origin);
    for (std::size_t v = 0; v < response.size(); ++v)
      if (response[v] > 0)
        throw InvalidTime(time,
                          origin.annotate(fmt::format(
                            "grows with the curvature at {} at t = {:.6g}, so every wrinkle would "
                            "blow up; subtract the curvature, as in 1 - 0.1*curvature",
                            places.describe(v),
                            time)));
      else if (std::isfinite(response[v]))
        result.stiffness = std::max(result.stiffness, -response[v]);
    return result;
  }
} // namespace tideline::embedded_boundary
