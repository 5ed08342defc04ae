/* A C host. The ranks share out the samples 1 to 1000.
 *
 *   mpirun -n 4 mean_c mean.chor */

#include <lqc/lqc.h>
#include <stdio.h>

enum { SAMPLES = 1000 };

static double weight(double x) {
  return 2 * x;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  double samples[SAMPLES];
  size_t count = 0;
  for (int sample = rank + 1; sample <= SAMPLES; sample += ranks) samples[count++] = sample;

  const lqc_setting params[] = {{"limit", lqc_float(100)}};
  const lqc_value arguments[] = {lqc_numbers(LQC_FLOAT, samples, count)};
  lqc_runtime* runtime = NULL;
  lqc_program* program = NULL;
  lqc_value mean = lqc_none();
  const int failed = lqc_runtime_create(MPI_COMM_WORLD, NULL, 0, &runtime) ||
                     lqc_define(runtime, "weight", "fn(float) -> float", (lqc_function)weight) ||
                     lqc_load(runtime, argc > 1 ? argv[1] : "mean.chor", params, 1, &program) ||
                     lqc_call(program, "mean", arguments, 1, "float", &mean);

  if (failed && rank == 0) fprintf(stderr, "%s\n", lqc_error_message());
  if (mean.kind != LQC_NONE) printf("mean = %.6f\n", mean.as.real);

  lqc_program_free(program);
  lqc_runtime_free(runtime);
  MPI_Finalize();
  return failed ? 2 : 0;
}
