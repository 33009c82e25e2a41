// Hand-written IDA programs. They print the rows that Warren prints for the same work.
//   ida_baseline three
//   ida_baseline stock|tuned N FOX_MU     GMRES, with Debian's vector operations or with tight
//   loops

#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cstdio>
#include <string>

#include "models.hpp"

namespace {

double* data(N_Vector v) { return NV_DATA_S(v); }

template <class Function>
void fill(N_Vector z, const Function& function) {
  double* out = data(z);
  const sunindextype length = NV_LENGTH_S(z);
#pragma omp simd
  for (sunindextype i = 0; i < length; ++i) out[i] = function(i);
}

template <class Function>
double sum(N_Vector v, const Function& function) {
  double total = 0;
  const sunindextype length = NV_LENGTH_S(v);

  for (sunindextype i = 0; i < length; ++i) total += function(i);
  return total;
}

void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  fill(z, [a, b, p = data(x), q = data(y)](sunindextype i) { return a * p[i] + b * q[i]; });
}

void scale(double c, N_Vector x, N_Vector z) {
  fill(z, [c, p = data(x)](sunindextype i) { return c * p[i]; });
}

int linear_combination(int count, double* c, N_Vector* x, N_Vector z) {
  count == 1 ? scale(c[0], x[0], z) : linear_sum(c[0], x[0], c[1], x[1], z);
  for (int k = 2; k < count; k += 2) {
    if (k + 1 == count) {
      linear_sum(1, z, c[k], x[k], z);
    } else {
      fill(z, [a = c[k], b = c[k + 1], p = data(x[k]), q = data(x[k + 1]),
               r = data(z)](sunindextype i) { return r[i] + a * p[i] + b * q[i]; });
    }
  }
  return 0;
}

void tune(N_Vector_Ops ops) {
  ops->nvlinearsum = linear_sum;
  ops->nvscale = scale;
  ops->nvlinearcombination = linear_combination;
  ops->nvconst = [](double c, N_Vector z) { fill(z, [c](sunindextype) { return c; }); };
  ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    fill(z, [p = data(x), q = data(y)](sunindextype i) { return p[i] * q[i]; });
  };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    fill(z, [p = data(x), q = data(y)](sunindextype i) { return p[i] / q[i]; });
  };
  ops->nvabs = [](N_Vector x, N_Vector z) {
    fill(z, [p = data(x)](sunindextype i) { return std::abs(p[i]); });
  };
  ops->nvinv = [](N_Vector x, N_Vector z) {
    fill(z, [p = data(x)](sunindextype i) { return 1 / p[i]; });
  };
  ops->nvaddconst = [](N_Vector x, double b, N_Vector z) {
    fill(z, [b, p = data(x)](sunindextype i) { return p[i] + b; });
  };
  ops->nvdotprod = [](N_Vector x, N_Vector y) {
    return sum(x, [p = data(x), q = data(y)](sunindextype i) { return p[i] * q[i]; });
  };
  ops->nvwrmsnorm = [](N_Vector x, N_Vector w) {
    return std::sqrt(
        sum(x, [p = data(x), q = data(w)](sunindextype i) { return p[i] * q[i] * p[i] * q[i]; }) /
        static_cast<double>(NV_LENGTH_S(x)));
  };
}

template <class Model>
int integrate(Model model, bool is_tuned, int rows) {
  SUNContext context = nullptr;
  SUNContext_Create(nullptr, &context);
  const std::vector<double> start = model.start();
  const auto size = static_cast<sunindextype>(start.size());
  N_Vector y = N_VNew_Serial(size, context);
  if (is_tuned) tune(y->ops);
  N_Vector rates = N_VClone(y);
  std::ranges::copy(start, data(y));
  model(data(y), data(rates));
  void* ida = IDACreate(context);
  const auto residual = [](double /*time*/, N_Vector at, N_Vector slopes, N_Vector result,
                           void* user) {
    (*static_cast<Model*>(user))(data(at), data(result));
    linear_sum(1, slopes, -1, result, result);
    return 0;
  };
  IDAInit(ida, residual, 0, y, rates);
  IDASetUserData(ida, &model);
  IDASStolerances(ida, 1e-8, 1e-10);
  IDASetMaxNumSteps(ida, -1);
  SUNMatrix matrix = size == 3 ? SUNDenseMatrix(size, size, context) : nullptr;
  IDASetLinearSolver(ida,
                     size == 3 ? SUNLinSol_Dense(y, matrix, context)
                               : SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, context),
                     matrix);
  for (int row = 0; row <= rows; ++row) {
    double time = 0;
    if (row > 0 && IDASolve(ida, 100.0 * row / rows, &time, y, rates, IDA_NORMAL) < 0) return 1;
    std::printf("%g,%.17g,%.17g,%.17g\n", time, data(y)[0], data(y)[size / 3],
                data(y)[2 * size / 3]);
  }
  return 0;
}

}  // namespace

int main(int count, char** words) {
  if (count < 4) return integrate(ThreeSpecies(), true, 500);
  return integrate(Landscape{std::stoul(words[2]), std::stod(words[3])},
                   std::string(words[1]) == "tuned", 10);
}
