// Changes a string in place.

#include "kernel.h"

#include <string>

APART void shout(std::string &text) {
  for (char &letter : text)
    letter = letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
}

double kernel(const arrays *data) {
  std::string text(reinterpret_cast<const char *>(data->bytes), data->size);
  shout(text);
  text.copy(reinterpret_cast<char *>(data->byte_results), text.size());
  return 0;
}
