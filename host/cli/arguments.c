// Reads the command line. Options are never abbreviated, so that a new one breaks no script.
#include <errno.h>
#include <graphmr/hash.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/cli.h"

enum { LONGEST_NAME = 32, NEAR = 3 };

// Levenshtein's distance, to suggest a name for a mistyped one.
static size_t distance(const char *typed, size_t length, const char *name) {
  size_t size = strlen(name);
  size_t row[LONGEST_NAME + 1];
  if (length > 2 && strncmp(typed, name, length) == 0) return 1;
  for (size_t j = 0; j <= size; j++) row[j] = j;
  for (size_t i = 1; i <= length; i++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= size; j++) {
      size_t changed = diagonal + (typed[i - 1] != name[j - 1]);
      size_t added = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
      diagonal = row[j];
      row[j] = changed < added ? changed : added;
    }
  }
  return row[size];
}

static bool find_command(const char *typed, request *asked) {
  const char *nearest = NULL;
  size_t least = NEAR;
  for (const command *each = commands; each->name; each++) {
    bool describes = strlen(typed) > NEAR && strstr(each->purpose, typed);
    size_t steps = distance(typed, strlen(typed), each->name);
    if (describes && steps >= NEAR) steps = NEAR - 1;
    if (strcmp(typed, each->name) == 0) asked->command = each;
    if (steps >= least) continue;
    nearest = each->name;
    least = steps;
  }
  if (asked->command) return true;
  if (nearest) return complain("there is no command '%s'; did you mean %s?", typed, nearest);
  return complain("there is no command '%s'; `graphmr --help` lists them", typed);
}

static const option *find_option(const char *typed, size_t length, const command *of) {
  const option *nearest = NULL;
  bool elsewhere = false;
  for (const option *each = options; each->name; each++) {
    bool same = strlen(each->name) == length && strncmp(typed, each->name, length) == 0;
    elsewhere |= same;
    if (!takes(of, each->group)) continue;
    if (same) return each;
    if (distance(typed, length, each->name) <
        (nearest ? distance(typed, length, nearest->name) : NEAR)) {
      nearest = each;
    }
  }
  if (nearest && !elsewhere) {
    complain("there is no option %.*s; did you mean %s?", (int)length, typed, nearest->name);
  } else {
    complain("%s has no option %.*s; `graphmr %s --help` lists its options", of->name, (int)length,
             typed, of->name);
  }
  return NULL;
}

static bool parse_whole(const char *text, uint64_t least, uint64_t most, uint64_t *value) {
  char *end = NULL;
  errno = 0;
  *value = strtoull(text, &end, 10);
  return *text >= '0' && *text <= '9' && !*end && !errno && *value >= least && *value <= most;
}

static bool parse_size(const char *text, uint64_t *bytes) {
  static const char units[] = "KMGT";
  char *end = NULL;
  double size = strtod(text, &end);
  const char *unit = *end ? strchr(units, *end & ~' ') : NULL;
  if (unit && *unit) size = ldexp(size, 10 * (int)(unit - units + 1));
  end += unit && *unit;
  if (!(size >= 1 && size < 0x1p63) ||
      (*end && strcasecmp(end, "B") != 0 && strcasecmp(end, "iB") != 0)) {
    return false;
  }
  *bytes = (uint64_t)size;
  return true;
}

static bool parse_character(const char *text, char *character) {
  *character = (char)(strcmp(text, "tab") == 0 || strcmp(text, "\\t") == 0 ? '\t'
                      : strcmp(text, "space") == 0                         ? ' '
                      : strlen(text) == 1                                  ? *text
                                                                           : 0);
  return *character != 0;
}

// Returns NULL, or what the option takes.
static const char *store(const option *which, const char *text, request *asked) {
  void *field = (char *)asked + which->offset;
  uint64_t whole = 0;
  char *end = NULL;
  switch (which->kind) {
    case FLAG:
      *(bool *)field = true;
      return NULL;
    case YES:
    case NO:
      *(gmr_choice *)field = which->kind == YES ? GMR_YES : GMR_NO;
      return NULL;
    case TEXT:
      if (which->seems_to_add && *(const char **)field) asked->repeated = which->name;
      *(const char **)field = text;
      return *text || field == &asked->read.comments || field == &asked->read.missing ? NULL
                                                                                      : "a value";
    case CHARACTER:
      return parse_character(text, field) ? NULL : "one character";
    case COUNT:
      if (!parse_whole(text, field != &asked->top, INT32_MAX, &whole)) {
        return field == &asked->top ? "a whole number" : "a whole number from 1 to 2147483647";
      }
      *(uint32_t *)field = (uint32_t)whole;
      return NULL;
    case SEED:
      return parse_whole(text, 0, UINT64_MAX, field) ? NULL : "a whole number";
    case REAL:
      *(double *)field = strtod(text, &end);
      return *text && !*end &&
                     (isfinite(*(double *)field) || (field == &asked->cutoff && asked->cutoff > 0))
                 ? NULL
                 : "a number, with a point for decimals";
    case SIZE:
      return parse_size(text, field) ? NULL : "a size such as 64M or 1.5G";
    case SHUFFLE:
      *(gmr_shuffle *)field = strcmp(text, "sort") == 0 ? GMR_SHUFFLE_SORT : GMR_SHUFFLE_AUTO;
      return strcmp(text, "sort") == 0 || strcmp(text, "auto") == 0 ? NULL : "auto or sort";
    case PRECISION:
      *(bool *)field = strcmp(text, "single") == 0;
      return *(bool *)field || strcmp(text, "double") == 0 ? NULL : "double or single";
    default:
      while (asked->parameters[whole]) whole++;
      asked->parameters[whole] = text;
      return strchr(text, '=') ? NULL : "NAME=VALUE";
  }
}

uint64_t add_text(uint64_t digest, const char *text) {
  for (; *text; text++) digest = gmr_hash(digest, (unsigned char)*text);
  return digest;
}

// Takes one option, and its value, from the arguments.
static bool take_option(char ***arguments, request *asked) {
  const char *typed = **arguments;
  const char *value = strchr(typed, '=');
  size_t length = value ? (size_t)(value++ - typed) : strlen(typed);
  if (strcmp(typed, "-o") == 0 || strcmp(typed, "-h") == 0) {
    typed = typed[1] == 'o' ? "--output" : "--help";
    length = strlen(typed);
  }
  const option *which = find_option(typed, length, asked->command);
  if (!which) return false;
  if (!which->value && value) return complain("%s takes no value", which->name);
  if (which->value && !value && (!(value = *++*arguments) || strncmp(value, "--", 2) == 0)) {
    return complain("%s needs a value: %s %s", which->name, which->name, which->value);
  }
  if (which->across_ranks != LOCAL) {
    asked->digest +=
        add_text(add_text(0, which->name), value && which->across_ranks == ALIKE ? value : "");
  }
  const char *wanted = store(which, value ? value : "", asked);
  return !wanted || complain("%s takes %s, not '%s'", which->name, wanted, value);
}

// So that a mistyped name is found before the work. Positions and labels wait for the result.
static bool check_sort(const request *asked) {
  const char *wanted = asked->sort;
  const char *columns = asked->sizes ? "component size" : asked->command->columns;
  if (!wanted || !columns || strstr(wanted, "label") || !wanted[strspn(wanted, "0123456789")]) {
    return true;
  }
  char listed[4 * LONGEST_NAME] = "";
  for (size_t length = 0; *columns; columns += length + (columns[length] == ' ')) {
    length = strcspn(columns, " ");
    if (strlen(wanted) == length && strncmp(wanted, columns, length) == 0) return true;
    size_t used = strlen(listed);
    snprintf(listed + used, sizeof listed - used, "%s%.*s", used ? ", " : "", (int)length, columns);
  }
  const char *added = asked->parents ? "parent" : asked->triangles ? "triangles" : "";
  return strcmp(wanted, added) == 0 ||
         complain("there is no column '%s' to sort by; the columns are %s%s%s", wanted, listed,
                  *added ? ", " : "", added);
}

static bool check_operands(const request *asked) {
  const command *of = asked->command;
  size_t least = (size_t)takes(of, SHAPING) + takes(of, PROGRAM);
  bool fits = asked->operand_count >= least &&
              (asked->operand_count == least || takes(of, READING)) &&
              (asked->output || !takes(of, WRITING) || of->call) &&
              (asked->source || asked->sources || !takes(of, SOURCE));
  if (asked->source && asked->sources) return complain("give --source or --sources, not both");
  if (!fits) {
    return complain("usage: graphmr %s %s\n`graphmr %s --help` has examples", of->name,
                    of->operands, of->name);
  }
  if (asked->repeat > 1 && asked->context.checkpoint) {
    return complain("--repeat cannot go with --checkpoint, from which later runs would resume");
  }
  return asked->output || !asked->output_format ||
         complain("--output-format needs -o FILE, or -o - for standard output");
}

bool parse_arguments(int argc, char **argv, request *asked) {
  // Even the complaint about an earlier argument must not wait for other ranks.
  for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
    asked->alone |= strcmp(argv[i], "--alone") == 0;
  }
  if (argc < 2) {
    return complain(
        "usage: graphmr COMMAND INPUT... [options]\n`graphmr --help` lists the commands");
  }
  asked->help =
      strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0;
  asked->version = strcmp(argv[1], "--version") == 0;
  if (asked->help || asked->version) {
    return argc == 2 || asked->version || find_command(argv[2], asked);
  }
  if (*argv[1] == '-') {
    return complain("the command comes first, as in: graphmr mst INPUT %s", argv[1]);
  }
  if (!find_command(argv[1], asked)) return false;
  asked->digest = add_text(0, argv[1]);
  bool only_operands = false;
  for (char **argument = argv + 2; *argument; argument++) {
    if (only_operands || **argument != '-' || !(*argument)[1]) {
      asked->operands[asked->operand_count++] = *argument;
    } else if (strcmp(*argument, "--") == 0) {
      only_operands = true;
    } else if (!take_option(&argument, asked)) {
      return false;
    }
  }
  return asked->help || asked->version || (check_operands(asked) && check_sort(asked));
}
