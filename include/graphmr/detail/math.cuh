// Not for direct use: see <graphmr/job.h>. In C these take and give doubles. C++ would choose their
// float overloads for a float, and a job would then round differently on a GPU. A job that
// names <tgmath.h> is compiled with GMR_GENERIC_MATH, and does without this file.
#ifndef GRAPHMR_DETAIL_MATH_CUH
#define GRAPHMR_DETAIL_MATH_CUH

#include <math.h>

#define acos(x) acos((double)(x))
#define asin(x) asin((double)(x))
#define atan(x) atan((double)(x))
#define cbrt(x) cbrt((double)(x))
#define ceil(x) ceil((double)(x))
#define cos(x) cos((double)(x))
#define cosh(x) cosh((double)(x))
#define erf(x) erf((double)(x))
#define exp(x) exp((double)(x))
#define exp2(x) exp2((double)(x))
#define expm1(x) expm1((double)(x))
#define fabs(x) fabs((double)(x))
#define floor(x) floor((double)(x))
#define log(x) log((double)(x))
#define log10(x) log10((double)(x))
#define log1p(x) log1p((double)(x))
#define log2(x) log2((double)(x))
#define nearbyint(x) nearbyint((double)(x))
#define rint(x) rint((double)(x))
#define round(x) round((double)(x))
#define sin(x) sin((double)(x))
#define sinh(x) sinh((double)(x))
#define sqrt(x) sqrt((double)(x))
#define tan(x) tan((double)(x))
#define tanh(x) tanh((double)(x))
#define trunc(x) trunc((double)(x))

#define atan2(x, y) atan2((double)(x), (double)(y))
#define copysign(x, y) copysign((double)(x), (double)(y))
#define fdim(x, y) fdim((double)(x), (double)(y))
#define fmax(x, y) fmax((double)(x), (double)(y))
#define fmin(x, y) fmin((double)(x), (double)(y))
#define fmod(x, y) fmod((double)(x), (double)(y))
#define hypot(x, y) hypot((double)(x), (double)(y))
#define nextafter(x, y) nextafter((double)(x), (double)(y))
#define pow(x, y) pow((double)(x), (double)(y))
#define remainder(x, y) remainder((double)(x), (double)(y))

#define fma(x, y, z) fma((double)(x), (double)(y), (double)(z))
#define frexp(x, power) frexp((double)(x), power)
#define ldexp(x, power) ldexp((double)(x), power)
#define scalbn(x, power) scalbn((double)(x), power)

#endif
