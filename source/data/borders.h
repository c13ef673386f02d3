#ifndef tideline_data_borders_h
#define tideline_data_borders_h

#include "data/polyline.h"
#include "data/segmentation.h"

namespace tideline::data
{
  /**
   * The lines between the labels of a flat image, each from junction to junction or closed. They
   * are smooth, lie within about half a pixel of the pixels' edges, and enclose the pixels' area.
   * Their points are at most about `spacing` apart.
   */
  std::vector<Polyline> trace_borders(const Segmentation &segmentation,
                                      const ImageFrame   &frame,
                                      double              spacing);
} // namespace tideline::data

#endif
