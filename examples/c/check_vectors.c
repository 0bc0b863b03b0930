/* Checks the solver in kepler.h against test vectors, with no Python at test time.

       orbit-oracle vectors eccentric_anomaly -o vectors.csv
       cc -O2 -o check_vectors check_vectors.c -lm
       ./check_vectors < vectors.csv

   Exits with 0 if every case passes, 1 if some fail, and 2 if the input is not such a file. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kepler.h"

#define TOLERANCE 32 /* The suite's "strict". Its default is 1e4. */
#define MOST_CELLS 64

enum { VERSION, NAME, ID, REGIME, FAULT, M, E, ANSWER, ALLOWED, INFORMATIVE, COLUMNS };

static const char *const headings[COLUMNS] = {
    "version", "name", "id", "regime", "fault", "inputs.M.hex", "inputs.e.hex",
    "outputs.value.value.hex", "outputs.value.allowed", "outputs.value.informative",
};

static void refuse(const char *why, const char *what)
{
    fprintf(stderr, "check_vectors: %s%s\n", why, what);
    exit(2);
}

/* Reads the next row, and returns its number of cells. No cell of this entry is quoted. */
static int read_row(char *cells[])
{
    static char line[4096];
    if (!fgets(line, sizeof line, stdin))
        return 0;
    line[strcspn(line, "\r\n")] = '\0';
    int count = 0;
    for (char *cell = line; cell && count < MOST_CELLS; count++) {
        cells[count] = cell;
        if ((cell = strchr(cell, ',')))
            *cell++ = '\0';
    }
    return count;
}

/* strtod reads hexadecimal floats exactly. */
static double number(const char *cell)
{
    char *end;
    double value = strtod(cell, &end);
    if (end == cell || *end)
        refuse("not a number: ", cell);
    return value;
}

int main(void)
{
    char *cells[MOST_CELLS];
    int width = read_row(cells), at[COLUMNS] = {0};
    for (int column = 0; column < COLUMNS; column++) {
        while (at[column] < width && strcmp(cells[at[column]], headings[column]))
            at[column]++;
        if (at[column] == width)
            refuse("there is no column ", headings[column]);
    }

    int judged = 0, failed = 0;
    for (int count; (count = read_row(cells));) {
        if (count != width)
            refuse("a row has the wrong number of cells", "");
        if (strcmp(cells[at[VERSION]], "1") || strcmp(cells[at[NAME]], "eccentric_anomaly"))
            refuse("these are not version 1 vectors of eccentric_anomaly", "");
        if (strcmp(cells[at[INFORMATIVE]], "true"))
            continue;
        double mean = number(cells[at[M]]), e = number(cells[at[E]]);
        double got = eccentric_anomaly(mean, e), expected = number(cells[at[ANSWER]]);
        double error = fabs(remainder(got - expected, 6.283185307179586));
        judged++;
        if (!(error <= TOLERANCE * number(cells[at[ALLOWED]]))) { /* So that a NaN fails. */
            failed++;
            printf("case %s (%s, %s): M = %.17g, e = %.17g gave %.17g, not %.17g\n", cells[at[ID]],
                   cells[at[REGIME]], cells[at[FAULT]], mean, e, got, expected);
        }
    }
    if (!judged)
        refuse("there is no case to judge", "");
    printf("%d of %d cases failed\n", failed, judged);
    return failed ? 1 : 0;
}
