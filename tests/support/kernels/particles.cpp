// Moves an array of structs, with overloaded operators.

#include "kernel.h"

#include <vector>

struct Point {
  double x, y;
  Point operator+(Point other) const { return {x + other.x, y + other.y}; }
  Point operator*(double factor) const { return {x * factor, y * factor}; }
};

struct Particle {
  Point place, speed;
};

APART void advance(std::vector<Particle> &particles, Point gravity,
                   double time) {
  for (Particle &particle : particles) {
    particle.speed = particle.speed + gravity * time;
    particle.place = particle.place + particle.speed * time;
  }
}

double kernel(const arrays *data) {
  static std::vector<Particle> particles(data->size / 8);
  advance(particles, {data->doubles[0], data->doubles[1]}, 0.001);
  return particles.back().place.x + particles.front().place.y;
}
