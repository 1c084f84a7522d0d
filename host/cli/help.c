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
  for (const command *each = commands; each->name; each++) {
    printf("  %-10s%s\n", each->name, each->purpose);
  }
  printf("\nExamples:\n");
  for (const command *each = commands; each->id <= CONVERT; each++) {
    print_examples(each->examples, false);
  }
  putchar('\n');
  print_wrapped(about_inputs, 0, 0);
  printf("\n`graphmr COMMAND --help` lists a command's options.\n");
  print_wrapped(about_status, 0, 0);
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
    if (each->commands & about->id) {
      print_wrapped(each->help, printf("  %s %s", each->name, each->value ? each->value : ""),
                    HELP_COLUMN);
    }
  }
  if (about->id == DEVICES) return;
  putchar('\n');
  print_wrapped(about_inputs, 0, 0);
}
