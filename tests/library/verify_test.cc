// Each verifier must reject an answer in which any one cell or fact is spoiled.
#include "tests/library/support.h"

extern "C" {
#include "host/verify/verify.h"
}

namespace {

using Verifier = decltype(&gmr_verify_mst);

// The graph 0 -> 1 -> 2 -> 0, 2 -> 3, and 4 -> 5.
void expect_spoiling_is_caught(const char *name, Verifier verify, const void *options) {
  uint64_t offsets[] = {0, 1, 2, 4, 4, 5, 5};
  uint32_t targets[] = {1, 2, 0, 3, 5};
  double weights[] = {1, 2, 3, 4, 5};
  const gmr_csr csr = {6, sizeof(double), 5, offsets, targets, weights};
  Result result =
      algorithm(name).run(open(on("cpu")), parse("0 1 1\n1 2 2\n2 0 3\n2 3 4\n4 5 5\n"));
  auto expect_rejected = [&](auto &value, auto spoiled) {
    ASSERT_TRUE(verify(&csr, true, options, result.get())) << gmr_last_error();
    auto original = value;
    value = spoiled;
    EXPECT_FALSE(verify(&csr, true, options, result.get())) << original << " became " << spoiled;
    EXPECT_THAT(gmr_last_error(), testing::HasSubstr("verification failed"));
    value = original;
  };
  for (size_t i = 0; const gmr_column *column = gmr_result_column(result.get(), i); i++) {
    void *cells = const_cast<void *>(column->data);
    for (uint64_t row = 0; cells && row < gmr_result_row_count(result.get()); row++) {
      if (column->type == GMR_TYPE_DOUBLE) {
        double &cell = static_cast<double *>(cells)[row];
        expect_rejected(cell, std::isinf(cell) ? 9 : cell + 1e-7);
      } else if (column->type == GMR_TYPE_UINT64) {
        uint64_t &cell = static_cast<uint64_t *>(cells)[row];
        expect_rejected(cell, cell + 1);
      } else {
        uint32_t &cell = static_cast<uint32_t *>(cells)[row];
        expect_rejected(cell, (cell + 1) % 6);
      }
    }
  }
  for (size_t i = 0; const gmr_fact *fact = gmr_result_fact(result.get(), i); i++) {
    expect_rejected(const_cast<double &>(fact->value), fact->value + 1);
  }
}

TEST(Verifier, RejectsASpoiledForest) {
  gmr_mst_options options = GMR_MST_DEFAULTS;
  expect_spoiling_is_caught("mst boruvka", gmr_verify_mst, &options);
}

TEST(Verifier, RejectsSpoiledComponents) {
  gmr_cc_options options = GMR_CC_DEFAULTS;
  expect_spoiling_is_caught("cc hook", gmr_verify_cc, &options);
  options.sizes = true;
  expect_spoiling_is_caught("component sizes", gmr_verify_cc, &options);
  options = GMR_CC_DEFAULTS;
  options.strong = true;
  expect_spoiling_is_caught("cc strong", gmr_verify_cc, &options);
}

TEST(Verifier, RejectsSpoiledCommunities) {
  gmr_communities_options options = {sizeof options, 3};
  expect_spoiling_is_caught("communities", gmr_verify_communities, &options);
}

TEST(Verifier, RejectsSpoiledCoefficients) {
  gmr_clustering_options options = {sizeof options, true};
  expect_spoiling_is_caught("clustering", gmr_verify_clustering, &options);
}

TEST(Verifier, RejectsSpoiledRanks) {
  gmr_pagerank_options options = GMR_PAGERANK_DEFAULTS;
  expect_spoiling_is_caught("pagerank", gmr_verify_pagerank, &options);
}

TEST(Verifier, RejectsSpoiledDistances) {
  gmr_path_options options = GMR_PATH_DEFAULTS;
  const uint32_t source = 0;
  const double cutoff = INFINITY;
  options.sources = &source;
  options.source_count = 1;
  options.cutoff = &cutoff;
  expect_spoiling_is_caught("bfs", gmr_verify_bfs, &options);
  expect_spoiling_is_caught("sssp", gmr_verify_sssp, &options);
}

}  // namespace
