#ifndef tideline_base_optional_parts_h
#define tideline_base_optional_parts_h

namespace tideline
{
  /** Whether the build has found the JavaScript libraries of report.html. */
#ifdef TIDELINE_WITHOUT_REPORT
  constexpr bool has_report = false;
#else
  constexpr bool has_report = true;
#endif
} // namespace tideline

#endif
