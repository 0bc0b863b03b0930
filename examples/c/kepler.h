/* A solver of Kepler's equation, E - e sin E = M, for any M and for 0 <= e <= 1. */

#ifndef KEPLER_H
#define KEPLER_H

#include <math.h>

static double eccentric_anomaly(double M, double e)
{
    const double pi = 3.141592653589793;
    double reduced = remainder(M, 2 * pi), m = fabs(reduced);
    if (m == 0)
        return M;

    /* Each of these lies at or above the root, and the equation is convex up to pi. So Newton's
       steps go down, and the first that does not is rounding noise. */
    double E = fmin(pi, fmin(m / (1 - e), cbrt(pi * pi * m / e)));
    for (int step = 0; step < 50; step++) {
        double half = sin(E / 2), slope = (1 - e) + 2 * e * half * half;
        double next = E - (E - e * sin(E) - m) / slope;
        if (!(next < E))
            break;
        E = next;
    }
    return (M - reduced) + copysign(E, reduced);
}

#endif
