// Adds up the digits of n that are 5 or more. docs/tutorial.md explains it.

int large_digits(int n) {
  int sum = 0;
  while (n > 0) {
    int rest = n / 10;
    if (n % 10 >= 5)
      sum += n % 10;
    n = rest;
  }
  return sum;
}
