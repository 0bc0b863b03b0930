/* A Kepler solver that orbit-oracle can check: "M e" in, "E" out, a line for each call.
 *
 *     cc -O2 -o serve serve.c -lm
 *     orbit-oracle check --kind kepler --exec ./serve
 */
#include <stdio.h>

#include "kepler.h"

int main(void) {
    double M, e;
    while (scanf("%lf %lf", &M, &e) == 2) {
        printf("%.17g\n", eccentric_anomaly(M, e));
        fflush(stdout); /* Or the answer waits in a buffer, and looks like a hang. */
    }
    return 0;
}
