// The help, and what the shell offers to complete a word with.
#include <string.h>

#include "host/cli/cli.h"

enum { WIDTH = 79, HELP_COLUMN = 28 };

// Fills lines with the words, going on from `column` and starting later lines at `indent`.
static void print_wrapped(const char *text, int column, int indent) {
  if (column > indent - 2 && indent > 0) {
    putchar('\n');
    column = 0;
  }
  for (column += printf("%*s", indent - column, ""); *text; text += *text == ' ') {
    int length = (int)strcspn(text, " ");
    if (column > indent) {
      column = column + 1 + length > WIDTH ? printf("\n%*s", indent, "") - 1 : column + printf(" ");
    }
    column += printf("%.*s", length, text);
    text += length;
  }
  putchar('\n');
}

static void print_examples(const char *examples, bool all) {
  do {
    int length = (int)strcspn(examples, "\n") + 1;
    printf("  %.*s", length, examples);
    examples += length;
  } while (all && *examples);
}

static void print_overview(void) {
  printf(
      "graphmr: MapReduce for graphs, on a GPU or the CPU\n\nUsage: graphmr COMMAND INPUT... "
      "[options]\n\nCommands:\n");
  int width = 0;
  for (const command *each = commands; each->name; each++) {
    if ((int)strlen(each->name) > width) width = (int)strlen(each->name);
  }
  for (const command *each = commands; each->name; each++) {
    printf("  %-*s  %s\n", width, each->name, each->purpose);
  }
  printf("\nExamples:\n");
  for (const command *each = commands; takes(each, READING); each++) {
    print_examples(each->examples, false);
  }
  putchar('\n');
  print_wrapped(about_inputs, 0, 0);
  printf("\n`graphmr COMMAND --help` lists a command's options.\n");
  print_wrapped(about_status, 0, 0);
}

static const char *choices_of(const option *which, const command *of) {
  return which->group == VARIANTS ? of->variants : which->choices;
}

const char *help_of(const option *which, const command *of) {
  static char text[1024];
  const char *mark = strstr(which->help, "{}");
  if (!mark) return which->help;
  char *end = mempcpy(text, which->help, (size_t)(mark - which->help));
  for (const char *at = choices_of(which, of); *at; at++) {
    end = *at == ' ' ? stpcpy(end, strchr(at + 1, ' ') ? ", " : " or ") : mempcpy(end, at, 1);
  }
  stpcpy(end, mark + 2);
  return text;
}

void print_help(const command *about) {
  if (!about) {
    print_overview();
    return;
  }
  printf("graphmr %s: %s\n\nUsage: graphmr %s %s [options]\n\nExamples:\n", about->name,
         about->purpose, about->name, about->operands);
  print_examples(about->examples, true);
  printf("\nOptions:\n");
  for (const option *each = options; each->name; each++) {
    if (takes(about, each->group)) {
      print_wrapped(help_of(each, about),
                    printf("  %s %s", each->name, each->value ? each->value : ""), HELP_COLUMN);
    }
  }
  if (!takes(about, SHAPING)) return;
  putchar('\n');
  print_wrapped(about_inputs, 0, 0);
}

void print_completions(int count, char **words) {
  const command *of = commands;
  for (; of->name && (count == 1 || strcmp(of->name, words[0]) != 0); of++) {
    if (count == 1) puts(of->name);
  }
  for (const option *each = options; of->name && each->name; each++) {
    if (!takes(of, each->group)) continue;
    if (*words[count - 1] == '-') {
      puts(each->name);
    } else if (strcmp(each->name, words[count - 2]) == 0 && choices_of(each, of)) {
      puts(choices_of(each, of));
    }
  }
}
