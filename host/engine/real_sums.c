#include "host/engine/real_sums.h"

#include "host/engine/pass.h"
#include "kernels/ops/real_sums.h"

// A set that the map read is replaced, as in any round.
static void add_to_array(gmr_job *job, const char *name, const gmr_round *round, gmr_table *sums,
                         gmr_round_runner *run) {
  const gmr_holding *into = gmr_find_array(&job->memory, round->into);
  uint64_t count = into ? into->bytes / sizeof(double) : 0;
  real_totals state = {round->into, gmr_hold_array(&job->memory, count, sizeof(uint64_t))};
  gmr_operator rounding = round_sum_operator;
  rounding.name = name;  // to take the blame for a key that strays
  gmr_fill(&job->memory, state.totals, count, sizeof(uint64_t), 0);
  run(job, &rounding, &state, &(gmr_round){.groups = sums, .into = state.totals});
  if (round->changed && round->changed == round->from) gmr_empty_set(&job->sets, round->changed);
  if (count) {
    run(job, &add_real_total_operator, &state,
        &(gmr_round){.items = round->changed ? 0 : count, .keep = round->changed});
  }
  gmr_let_go(&job->memory, state.totals);
}

gmr_totals gmr_sum_reals(gmr_job *job, const gmr_operator *op, const void *state,
                         const gmr_round *round, gmr_round_runner *run) {
  gmr_table sums = {job->tables};
  gmr_operator wide = *op;
  gmr_round filling = *round;
  wide.combiner = GMR_OWN_COMBINER;
  wide.value_size = sizeof(gmr_sum);
  wide.fold = &exact_sums_fold;
  filling.into = filling.changed = NULL;
  filling.table = job->tables = &sums;
  gmr_totals totals = run(job, &wide, state, &filling);
  if (sums.has_texts && !round->table) gmr_refuse_text(job, op);
  if (round->into) {
    add_to_array(job, op->name, round, &sums, run);
  } else {
    run(job, &round_sum_operator, &(real_totals){0},
        &(gmr_round){.groups = &sums, .table = round->table, .collect = round->collect});
  }
  job->tables = sums.next;
  gmr_empty_table(&job->memory, &sums);
  return totals;
}
