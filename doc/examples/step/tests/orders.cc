// The errors against the exact solution fall with order 3. The program writes no file named output,
// so what it prints is compared.

#include "../step-disc.cc"
