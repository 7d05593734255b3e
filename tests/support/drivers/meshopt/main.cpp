// Reorders, simplifies, clusters and compresses a generated landscape, and
// prints what comes of each.

#include <meshoptimizer.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

constexpr unsigned side = 90;

struct Vertex {
  float x, y, z;
};

struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<unsigned> indices;
  const float *places() const { return &vertices[0].x; }
};

Mesh landscape() {
  Mesh mesh;
  for (unsigned y = 0; y < side; y++)
    for (unsigned x = 0; x < side; x++) {
      mesh.vertices.push_back(
          {1.f * x, 1.f * y, (x * x + 3 * y * y) % 997 / 200.f});
      const unsigned at = y * side + x;
      if (x > 0 && y > 0)
        mesh.indices.insert(mesh.indices.end(), {at, at - 1, at - side, at - 1,
                                                 at - side - 1, at - side});
    }
  return mesh;
}

void reorder(Mesh &mesh) {
  unsigned *indices = mesh.indices.data();
  const size_t count = mesh.indices.size(), vertices = mesh.vertices.size();
  meshopt_optimizeVertexCache(indices, indices, count, vertices);
  meshopt_optimizeOverdraw(indices, indices, count, mesh.places(), vertices,
                           sizeof(Vertex), 1.05f);
  meshopt_optimizeVertexFetch(mesh.vertices.data(), indices, count,
                              mesh.vertices.data(), vertices, sizeof(Vertex));
  const auto cache =
      meshopt_analyzeVertexCache(indices, count, vertices, 16, 0, 0);
  const auto drawn = meshopt_analyzeOverdraw(indices, count, mesh.places(),
                                             vertices, sizeof(Vertex));
  std::printf("%u vertices transformed, %u pixels shaded\n",
              cache.vertices_transformed, drawn.pixels_shaded);
}

void simplify(const Mesh &mesh) {
  std::vector<unsigned> fewer(mesh.indices.size());
  float error;
  const size_t count = meshopt_simplify(
      fewer.data(), mesh.indices.data(), mesh.indices.size(), mesh.places(),
      mesh.vertices.size(), sizeof(Vertex), fewer.size() / 8, 0.1f, 0, &error);
  std::printf("%zu triangles left, error %.6f\n", count / 3, error);
}

void cluster(const Mesh &mesh) {
  const size_t count = mesh.indices.size();
  std::vector<meshopt_Meshlet> meshlets(
      meshopt_buildMeshletsBound(count, 64, 124));
  std::vector<unsigned> vertices(count);
  std::vector<unsigned char> triangles(count);
  meshlets.resize(meshopt_buildMeshlets(
      meshlets.data(), vertices.data(), triangles.data(), mesh.indices.data(),
      count, mesh.places(), mesh.vertices.size(), sizeof(Vertex), 64, 124,
      0.25f));
  float radii = 0;
  for (const meshopt_Meshlet &meshlet : meshlets)
    radii += meshopt_computeMeshletBounds(&vertices[meshlet.vertex_offset],
                                          &triangles[meshlet.triangle_offset],
                                          meshlet.triangle_count, mesh.places(),
                                          mesh.vertices.size(), sizeof(Vertex))
                 .radius;
  std::printf("%zu meshlets, radii %.3f\n", meshlets.size(), radii);
}

void compress(Mesh &mesh) {
  const size_t count = mesh.vertices.size();
  std::vector<unsigned char> packed(
      meshopt_encodeVertexBufferBound(count, sizeof(Vertex)));
  size_t size = 0;
  int failures = 0;
  for (int repeat = 0; repeat < 8; repeat++) {
    size =
        meshopt_encodeVertexBuffer(packed.data(), packed.size(),
                                   mesh.vertices.data(), count, sizeof(Vertex));
    failures += meshopt_decodeVertexBuffer(mesh.vertices.data(), count,
                                           sizeof(Vertex), packed.data(), size);
  }
  std::printf("%zu bytes of vertices, %d failures\n", size, failures);
}

} // namespace

int main(int argc, char **argv) {
  for (int rounds = argc > 1 ? std::atoi(argv[1]) : 1; rounds > 0; rounds--) {
    Mesh mesh = landscape();
    reorder(mesh);
    compress(mesh);
    simplify(mesh);
    cluster(mesh);
  }
}
