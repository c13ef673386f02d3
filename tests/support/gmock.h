#ifndef tideline_tests_support_gmock_h
#define tideline_tests_support_gmock_h

// GoogleMock has a function with the name of deal.II's macro.
#pragma push_macro("Assert")
#undef Assert
#include <gmock/gmock.h>
#pragma pop_macro("Assert")

#endif
