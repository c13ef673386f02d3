#include "data/polyline.h"

#include <algorithm>

namespace tideline::data
{
  namespace
  {
    /** Between the neighbours of a point. */
    Place chord_at(const Polyline &line, const std::size_t i)
    {
      const std::size_t last = line.size() - 1;
      if (i > 0 && i < last)
        return line[i + 1] - line[i - 1];
      return line[0] == line[last] ? line[1] - line[last - 1] :
             i == 0                ? line[1] - line[0] :
                                     line[last] - line[last - 1];
    }
  } // namespace

  double length_of(const Polyline &line)
  {
    double length = 0;
    for (std::size_t i = 1; i < line.size(); ++i)
      length += (line[i] - line[i - 1]).norm();
    return length;
  }

  double area_of(const Polyline &line)
  {
    double area = 0;
    for (std::size_t i = 2; i < line.size(); ++i)
      area += cross_product_3d(line[i - 1] - line[0], line[i] - line[0])[2] / 2;
    return area;
  }

  Place normal_at(const Polyline &line, const std::size_t i)
  {
    const Place chord = chord_at(line, i);
    return chord.norm() > 0 ? Place(Place({chord[1], -chord[0], 0}) / chord.norm()) : Place();
  }

  double distance_to_segment(const Place &point, const Place &a, const Place &b)
  {
    const Place edge = b - a;
    return (a + (a == b ? 0 : std::clamp((point - a) * edge / (edge * edge), 0., 1.)) * edge -
            point)
      .norm();
  }

  Polyline divided(const Polyline &line, const std::size_t n)
  {
    const double step   = length_of(line) / double(n);
    Polyline     result = {line[0]};
    double       passed = 0;
    for (std::size_t i = 1; i < line.size(); ++i)
      {
        const double length = (line[i] - line[i - 1]).norm();
        while (result.size() < n && double(result.size()) * step < passed + length)
          result.push_back(line[i - 1] + (double(result.size()) * step - passed) / length *
                                           (line[i] - line[i - 1]));
        passed += length;
      }
    result.push_back(line.back());
    return result;
  }

  Polyline coarsened(const Polyline &line, const double spacing, const double tolerance)
  {
    // The method of Douglas and Peucker keeps the corners. What lies between them is divided
    // evenly.
    Polyline                 result = {line[0]};
    std::vector<std::size_t> ends   = {line.size() - 1};
    for (std::size_t first = 0; !ends.empty();)
      {
        const std::size_t last = ends.back();
        std::pair         farthest(0., first);
        for (std::size_t i = first + 1; i < last; ++i)
          farthest = std::max(farthest, {distance_to_segment(line[i], line[first], line[last]), i});
        if (farthest.first > std::min(tolerance, 0.15 * (line[last] - line[first]).norm()))
          {
            ends.push_back(farthest.second);
            continue;
          }
        const Polyline part(&line[first], &line[last] + 1),
          pieces = divided(part, std::max(std::lround(length_of(part) / spacing + 0.3), 1L));
        result.insert(result.end(), pieces.begin() + 1, pieces.end());
        first = last;
        ends.pop_back();
      }
    return result;
  }

  void set_area(Polyline &line, const double area)
  {
    const std::size_t first = line[0] == line.back() ? 0 : 1;
    for (int iteration = 0; iteration < 4 && line.size() > 2; ++iteration)
      {
        double slope = 0;
        for (std::size_t i = first; i + 1 < line.size(); ++i)
          slope += chord_at(line, i).norm() / 2;
        const double   shift  = (area - area_of(line)) / slope;
        const Polyline before = line;
        for (std::size_t i = first; i + first < line.size(); ++i)
          line[i] += shift * normal_at(before, i);
      }
  }
} // namespace tideline::data
