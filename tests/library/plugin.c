// Functions for test_native.py and test_complex.py, with each kind of parameter and result.

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

int64_t not_a_function = 1;

double mixed(int64_t a, int32_t b, uint8_t c, double d, float e, bool f) {
  return (double)(a + b + c) + d + e + f;
}

int32_t negate(int32_t x) {
  return -x;
}

uint8_t next_byte(uint8_t x) {
  return x + 1;
}

float halve(float x) {
  return x / 2;
}

bool is_even(int64_t x) {
  return x % 2 == 0;
}

int64_t address_of(const double* xs) {
  return (intptr_t)xs;
}

void count_up(int32_t* xs, int64_t n) {
  for (int32_t i = 0; i < n; ++i) xs[i] = i;
}

void step(int32_t* count, float* size, bool* flag) {
  *count -= 10;
  *size *= 2;
  *flag = !*flag;
}

const char* after(const char* text, uint8_t byte) {
  const char* found = strchr(text, byte);
  return found ? found + 1 : NULL;
}

uint64_t widen(uint32_t high, uint32_t low) {
  return (uint64_t)high << 32 | low;
}

double complex c_multiply(double complex a, double complex b) {
  return a * b;
}

double complex c_divide(double complex a, double complex b) {
  return a / b;
}

void scale_all(double complex* zs, int64_t n, double complex* factor) {
  for (int64_t i = 0; i < n; ++i) zs[i] *= *factor;
  *factor = conj(*factor);
}
