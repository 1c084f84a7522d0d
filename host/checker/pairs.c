// The rules that a job's emits and combiners must keep.
#include <inttypes.h>

#include "host/checker/checker.h"

// ---- Values ----

// A sum takes a negative number from an unsigned one, and -1 stands for the greatest. An integer
// that only gains a sign keeps its bits.
static bool is_kept(const gmr_operator *op, const gmr_probed_pair *pair) {
  if (!pair->is_whole || pair->given == pair->held) return true;
  if (fabsl(pair->given - pair->held) != ldexpl(1, 8 * (int)op->value_type->size)) return false;
  if (pair->given >= 0) return pair->held < 0;
  return pair->given == -1 || !(op->combiner & (GMR_LEAST | GMR_GREATEST));
}

static void note_loss(gmr_checked_pairs *pairs, long double value, gmr_site site) {
  if (pairs->lost != 0) return;
  pairs->lost = value;
  pairs->lost_at = site;
}

// Unsigned sums of 64 bits are left to wrap, as digests and sums of signed numbers do.
static void note_sum(gmr_checker *checker, const gmr_probed_pair *pair, gmr_site site) {
  const gmr_operator *op = checker->round.op;
  gmr_shadow *into = checker->round.into;
  uint64_t bits = gmr_word_at(into->start, op->value_size, (uint64_t)pair->key);
  long double sum = pair->held + (op->combiner & GMR_SIGNED ? (long double)(int64_t)bits : bits);
  if (op->combiner & GMR_SIGNED ? sum > INT64_MAX || sum < INT64_MIN
                                : op->value_size == 4 && sum > UINT32_MAX) {
    note_loss(&checker->round.pairs, sum, site);
  }
}

// ---- Keys ----

uint64_t gmr_probe_word(uint64_t word) {
  if (gmr_current_checker) gmr_current_checker->round.pairs.last_word = word + 1;
  return word;
}

// A key is a word if it is the last that the map asked for, or is passed on from a table of them.
static void note_key(gmr_checker *checker, const gmr_probed_pair *pair) {
  gmr_checked_round *round = &checker->round;
  bool is_word = pair->key + 1 == round->pairs.last_word && round->pairs.last_word;
  is_word |= round->reads_words && pair->key == pair->item;
  round->pairs.words += is_word;
  round->pairs.count++;
}

// ---- A round ----

void gmr_probe_emit(const gmr_probed_pair *pair, gmr_site site) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || !checker->round.op) return;
  const gmr_operator *op = checker->round.op;
  const gmr_shadow *into = checker->round.into;
  gmr_checked_pairs *pairs = &checker->round.pairs;
  uint64_t keys = into ? into->bytes / into->item_size : 0;
  if (fabsl(pair->given) > pairs->greatest) pairs->greatest = fabsl(pair->given);
  pairs->has_debits |= pair->given < 0 && op->combiner == GMR_SUM;
  if (op->combiner & GMR_SUM) pairs->total += __extension__(__int128) pair->held;
  note_key(checker, pair);
  if (op->gather.name) {
    if (!is_kept(op, pair)) note_loss(pairs, pair->given, site);
    return;
  }
  if (pair->key_is_real && pair->key != truncl(pair->key)) {
    gmr_note_doubt(checker, site, "emits to the key %.17Lg, but a key is an integer", pair->key);
  }
  if (!is_kept(op, pair)) {
    gmr_note_doubt(checker, site, "emits %.*Lg, which its channel of %s holds as %.0Lf",
                   pair->given == truncl(pair->given) ? 20 : 15, pair->given, op->value_type->name,
                   pair->held);
  }
  if (into && !(pair->key > -1 && pair->key < keys)) {
    GMR_FAULT(checker, site, "emitted a key past the end of its array: %.0Lf, and %s has %" PRIu64,
              pair->key, into->name.text, keys);
  } else if (into && !gmr_is_set(into, (uint64_t)pair->key * into->item_size, into->item_size)) {
    GMR_FAULT(checker, site, "emits .into item %.0Lf of %s, which was never set; GMR_FILL it",
              pair->key, into->name.text);
  } else if (into && op->combiner & GMR_SUM && pair->is_whole) {
    note_sum(checker, pair, site);
  }
}

void gmr_probe_count(double amount, gmr_site site) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || amount == trunc(amount)) return;
  gmr_note_doubt(checker, site, "adds %.15g to a counter, which holds an integer", amount);
}

void gmr_begin_pairs(gmr_checker *checker) {
  const gmr_operator *op = checker->round.op;
  const gmr_shadow *into = checker->round.into;
  if (into && into->bytes && op->over != GMR_OVER_VERTICES && !gmr_is_set(into, 0, into->bytes)) {
    gmr_note_fault(checker, (gmr_site){0}, "goes .into %s, which was never set; GMR_FILL it",
                   into->name.text);
  }
}

// Such as a minimum that starts from 0.
static void check_start(gmr_checker *checker, const gmr_shadow *into) {
  const gmr_operator *op = checker->round.op;
  uint32_t size = op->value_size;
  bool least = op->combiner & GMR_LEAST;
  uint64_t start = gmr_word_at(into->start, size, 0);
  for (uint64_t key = 1; key < into->bytes / size; key++) {
    if (gmr_word_at(into->start, size, key) != start) return;
  }
  if (start != gmr_bits_of(&into->filling, size)) return;
  if (start == gmr_identity_bits(op->combiner ^ (GMR_LEAST | GMR_GREATEST), size)) {
    gmr_note_doubt(
        checker, (gmr_site){0},
        "can never %s %s, which was filled with the %s value of all; fill it with the %s",
        least ? "lower" : "raise", into->name.text, least ? "least" : "greatest",
        least ? "greatest" : "least");
  } else if (least && (start == 0 || (op->combiner & GMR_SIGNED && start == UINT64_MAX))) {
    gmr_note_doubt(
        checker, (gmr_site){0},
        "lowers no item of %s, which was filled with %d; a minimum should start from the "
        "greatest value",
        into->name.text, start ? -1 : 0);
  }
}

// Messages in fixed point lose their fractions on purpose, and are large.
void gmr_end_pairs(gmr_checker *checker) {
  enum { LEAST_FIXED_POINT = 1 << 16 };
  const gmr_operator *op = checker->round.op;
  const gmr_checked_pairs *pairs = &checker->round.pairs;
  gmr_shadow *into = checker->round.into;
  if (into) into->has_debits |= pairs->has_debits;
  if (pairs->lost != 0 && op->gather.name && pairs->greatest < LEAST_FIXED_POINT) {
    gmr_note_doubt(checker, pairs->lost_at,
                   "has the message %.15Lg, which its channel of %s cannot hold", pairs->lost,
                   op->value_type->name);
  } else if (pairs->lost != 0 && into && op->combiner & GMR_SIGNED) {
    gmr_note_doubt(checker, pairs->lost_at, "makes a sum of %.0Lf, which %s cannot hold",
                   pairs->lost, op->value_type->name);
  } else if (pairs->lost != 0 && into && !into->has_debits) {
    gmr_note_doubt(checker, pairs->lost_at, "makes a sum of %.0Lf, which wraps round in %s",
                   pairs->lost, into->name.text);
  }
  if (into && into->is_fresh && pairs->count && pairs->greatest > 0 && op->value_size <= 8 &&
      op->combiner & (GMR_LEAST | GMR_GREATEST) && gmr_ok(checker->job)) {
    check_start(checker, into);
  }
  if (into) into->is_fresh = false;
}

// It returns, since the engine may combine outside a launch.
void gmr_probe_disorder(const char *combiner, const char *law, bool certain, gmr_site site) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker) return;
  if (!certain) {
    gmr_suspect(checker, site, "has the combiner %s, which seems not to be %s", combiner, law);
    return;
  }
  gmr_note_fault(checker, site,
                 "has the combiner %s, which is not exactly %s, so the rows depend on the order; "
                 "use GMR_VALUES and a reduce, or gmr_sum_f64 for a sum of doubles",
                 combiner, law);
}
