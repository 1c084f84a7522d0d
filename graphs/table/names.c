#include "graphs/table/names.h"

#include "graphs/text/fields.h"

static const struct {
  const char *firsts;
  const char *seconds;
  gmr_pair_kind kind;
} SIDES[] = {
    {"source src from start origin orig init", "target tgt trg dst dest destination to end term",
     GMR_POINTED},
    {"subject subj", "object obj", GMR_POINTED},
    {"sender caller payer follower citing",
     "receiver recipient callee payee followee followed cited", GMR_POINTED},
    {"u", "v", GMR_POINTED},
    {"l left lhs ltable", "r right rhs rtable", GMR_SIDED},
    {"i row", "j col column", GMR_SIDED},
    {"head out parent ego", "tail in child alter", GMR_SIDED},
    {"1 one first", "2 two second", GMR_COUNTED},
    {"0", "1", GMR_COUNTED},
    {"a", "b", GMR_COUNTED},
    {"x", "y", GMR_COUNTED},
    {"n", "m", GMR_COUNTED},
    {"s", "t", GMR_COUNTED},
};

static bool is_upper(char c) {
  return c >= 'A' && c <= 'Z';
}

static bool is_letter(char c) {
  return (gmr_lower(c) >= 'a' && gmr_lower(c) <= 'z') || (c & 0x80);
}

// Drops a unit or group in brackets, and a type after a colon. A role in capitals there, such as
// START_ID, stands for the whole name.
static gmr_span undecorated(gmr_span name) {
  const char *colon = NULL;
  for (const char *at = name.begin; at < name.end; at++) {
    if (at > name.begin && gmr_is_one_of(*at, "([{")) name.end = at;
    if (*at == ':') colon = at;
  }
  if (!colon) return name;
  gmr_span suffix = gmr_trim((gmr_span){colon + 1, name.end});
  if (colon > name.begin &&
      gmr_span_among(suffix, "int integer long short byte float double string bool boolean date")) {
    return (gmr_span){name.begin, colon};
  }
  bool role =
      gmr_span_among(suffix, "id start_id end_id type label ignore") && is_upper(suffix.end[-1]);
  return role ? suffix : name;
}

static bool starts_part(char before, char c) {
  return gmr_is_digit(c) ? !gmr_is_digit(before)
                         : !is_letter(before) || (is_upper(c) && !is_upper(before));
}

gmr_name gmr_name_of(gmr_span written) {
  enum { LONGEST = 256 };
  gmr_name name = {{0}};
  if (gmr_span_size(written) > LONGEST) return name;
  gmr_span text = undecorated(written);
  size_t size = 0;
  for (const char *at = text.begin; at < text.end && size + 2 < sizeof name.parts; at++) {
    if (!is_letter(*at) && !gmr_is_digit(*at)) continue;
    if (size && starts_part(at[-1], *at)) name.parts[size++] = ' ';
    name.parts[size++] = gmr_lower(*at);
  }
  for (size_t i = 0; !name.has_side && i < GMR_LENGTH(SIDES); i++) {
    name.has_side = gmr_name_has(&name, SIDES[i].firsts) || gmr_name_has(&name, SIDES[i].seconds);
  }
  return name;
}

bool gmr_name_is(const gmr_name *name, const char *words) {
  char joined[sizeof name->parts] = "";
  char *end = joined;
  for (const char *at = name->parts; *at; at++) {
    if (*at != ' ') *end++ = *at;
  }
  return gmr_span_among((gmr_span){joined, end}, words);
}

bool gmr_name_has(const gmr_name *name, const char *words) {
  for (gmr_span rest = gmr_span_of(name->parts); !gmr_span_empty(rest);) {
    if (gmr_span_among(gmr_take_word(&rest), words)) return true;
  }
  return false;
}

bool gmr_names_source(const gmr_name *name) {
  return gmr_name_is(name,
                     "source src from fromnodeid fromnode fromid sourceid sourcenode srcid node1 "
                     "nodea vertex1 id1 origin start startid startnode");
}

bool gmr_names_target(const gmr_name *name) {
  return gmr_name_is(name,
                     "target dst dest to tonodeid tonode toid targetid targetnode dstid node2 "
                     "nodeb vertex2 id2 destination end endid endnode tgt");
}

int gmr_weight_rank(const gmr_name *name) {
  if (gmr_name_is(name, "weight")) return GMR_THE_WEIGHT;
  if (gmr_name_is(name, "weights edgeweight w wt cost distance dist length value")) {
    return GMR_A_WEIGHT;
  }
  return gmr_name_has(name, "weight cost distance dist length score probability similarity") &&
                 !gmr_names_id(name)
             ? GMR_LIKE_A_WEIGHT
             : 0;
}

bool gmr_names_no_weight(const gmr_name *name) {
  return gmr_name_is(name, "edgeid key index time timestamp ts date year label type") ||
         gmr_names_id(name);
}

bool gmr_names_measure(const gmr_name *name) {
  return !gmr_names_id(name) &&
         (gmr_weight_rank(name) ||
          gmr_name_has(name,
                       "time timestamp ts date year at lat latitude lon lng long longitude count "
                       "amount price age port pos position"));
}

bool gmr_names_id(const gmr_name *name) {
  return gmr_name_has(name, "id uuid guid uid");
}

bool gmr_names_key(const gmr_name *name) {
  return gmr_name_is(name, "id key index edgeid");
}

bool gmr_names_index(gmr_span written, bool numbered) {
  return gmr_span_empty(written) || gmr_span_starts(written, "unnamed:") ||
         (numbered && gmr_span_among(written, "index id x ...1 no row"));
}

bool gmr_names_thing(const gmr_name *name) {
  return gmr_names_id(name) ||
         gmr_name_has(name,
                      "node vertex name person user gene protein word term item entity record "
                      "actor author character player team city country account page doc document");
}

static void pair_sides(gmr_span first, gmr_span second, gmr_pair *pair) {
  for (size_t i = 0; !pair->kind && i < GMR_LENGTH(SIDES); i++) {
    bool forward =
        gmr_span_among(first, SIDES[i].firsts) && gmr_span_among(second, SIDES[i].seconds);
    bool backward =
        gmr_span_among(second, SIDES[i].firsts) && gmr_span_among(first, SIDES[i].seconds);
    if (forward || backward) pair->kind = SIDES[i].kind;
    pair->reversed = backward && pair->kind == GMR_POINTED;
  }
}

gmr_pair gmr_pair_names(const gmr_name *first, const gmr_name *second) {
  static const gmr_pair none = {GMR_UNPAIRED};
  if (*first->parts && strcmp(first->parts, second->parts) == 0) {
    return (gmr_pair){GMR_COUNTED, .stem = *first};
  }
  if (!first->has_side || !second->has_side) return none;
  gmr_pair pair = none;
  char *end = pair.stem.parts;
  gmr_span rests[] = {gmr_span_of(first->parts), gmr_span_of(second->parts)};
  while (!gmr_span_empty(rests[0]) || !gmr_span_empty(rests[1])) {
    gmr_span words[] = {gmr_take_word(&rests[0]), gmr_take_word(&rests[1])};
    if (gmr_same_text(words[0], words[1])) {
      if (end > pair.stem.parts) *end++ = ' ';
      end = mempcpy(end, words[0].begin, gmr_span_size(words[0]));
      continue;
    }
    if (pair.kind) return none;
    pair_sides(words[0], words[1], &pair);
    if (!pair.kind) return none;
  }
  return pair;
}
