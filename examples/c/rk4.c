/* The classical Runge-Kutta method for y' = f(t, y), which asks orbit-oracle for each slope.
 *
 *     cc -O2 -o rk4 rk4.c
 *     orbit-oracle check --kind ode --order 4 --exec ./rk4
 */
#include <stdio.h>
#include <stdlib.h>

#define MOST 64

static void get(int n, double *x) {
    for (int i = 0; i < n; i++)
        if (scanf("%lf", &x[i]) != 1)
            exit(1);
}

static void put(int n, const double *x) {
    for (int i = 0; i < n; i++)
        printf(" %.17g", x[i]);
    printf("\n");
    fflush(stdout); /* Or the line waits in a buffer, and looks like a hang. */
}

static void f(int n, double t, const double *y, double *slope) {
    printf("slope %.17g", t);
    put(n, y);
    get(n, slope);
}

static void step(int n, double t, double dt, double *y) {
    static const double node[] = {0, 0.5, 0.5, 1}, weight[] = {1, 2, 2, 1};
    double k[MOST] = {0}, sum[MOST] = {0}, ahead[MOST];
    for (int stage = 0; stage < 4; stage++) {
        for (int i = 0; i < n; i++)
            ahead[i] = y[i] + node[stage] * dt * k[i];
        f(n, t + node[stage] * dt, ahead, k);
        for (int i = 0; i < n; i++)
            sum[i] += weight[stage] * k[i];
    }
    for (int i = 0; i < n; i++)
        y[i] += dt * sum[i] / 6;
}

int main(void) {
    double t0, dt, y[MOST];
    int n, steps;
    while (scanf("%lf %d", &t0, &n) == 2 && n <= MOST) {
        get(n, y);
        if (scanf("%lf %d", &dt, &steps) != 2)
            return 1;
        for (int done = 0; done < steps; done++)
            step(n, t0 + done * dt, dt, y);
        put(n, y);
    }
    return 0;
}
